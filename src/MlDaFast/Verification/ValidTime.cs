namespace MlDaFast;

/// <summary>
/// How long a forecast stays useful: the first lead, counted from 1, whose normalised error exceeds a threshold or is not finite.
/// A forecast that never does scores its own length. Values that are missing (NaN) from the truth or the readings are left out.
/// </summary>
public static class ValidTime
{
    /// <summary>The paper's threshold κ.</summary>
    public const double Threshold = 0.9;

    /// <summary>
    /// The paper's valid time, in rows: the error's norm is divided by the truth's root mean square norm over the forecast.
    /// </summary>
    /// <exception cref="ArgumentException">The shapes differ, the truth has no value, or the threshold is not above zero.</exception>
    public static int Steps(Series forecast, Series truth, double threshold = Threshold) =>
        Compare(forecast, truth, []).FirstBeyond(Require.Positive(threshold)) ?? truth.Rows;

    /// <summary>
    /// The valid time without a truth, in rows: the root mean square over the measured columns, each divided by its own scale.
    /// </summary>
    /// <param name="predicted">The readings that the forecast predicts.</param>
    /// <param name="readings">The readings that came.</param>
    /// <param name="scales">Each column's standard deviation over the training rows.</param>
    /// <param name="threshold">The error at which the forecast is no longer valid.</param>
    /// <exception cref="ArgumentException">
    /// The shapes differ, there is no reading, or a scale or the threshold is not above zero.
    /// </exception>
    public static int MeasuredSteps(Series predicted, Series readings, ReadOnlySpan<double> scales, double threshold = Threshold)
    {
        ArgumentNullException.ThrowIfNull(readings);
        Require.Length(scales.Length, readings.Columns, nameof(scales));
        foreach (double scale in scales)
            Require.Positive(scale);
        return Compare(predicted, readings, scales).FirstBeyond(Require.Positive(threshold)) ?? readings.Rows;
    }

    /// <summary>
    /// The paper's normalised error at each lead: infinite once the forecast has blown up, and NaN where the truth is missing.
    /// </summary>
    /// <exception cref="ArgumentException">The shapes differ, or the truth has no value.</exception>
    public static double[] Errors(Series forecast, Series truth) => Compare(forecast, truth, []).Errors.ToArray();

    private static ErrorCurve Compare(Series forecast, Series observed, ReadOnlySpan<double> scales)
    {
        ArgumentNullException.ThrowIfNull(forecast);
        ArgumentNullException.ThrowIfNull(observed);
        if ((forecast.Rows, forecast.Columns) != (observed.Rows, observed.Columns))
        {
            Require.Fail($"The forecast has {forecast.Rows} rows of {forecast.Columns} values, "
                + $"but is compared with {observed.Rows} rows of {observed.Columns}.");
        }

        var curve = new ErrorCurve(forecast.Rows);
        for (int lead = 0; lead < forecast.Rows; lead++)
        {
            ReadOnlySpan<double> predicted = forecast[lead], actual = observed[lead];
            for (int column = 0; column < predicted.Length; column++)
                curve.Add(lead, predicted[column], actual[column], scales.IsEmpty ? 1 : scales[column]);
        }

        curve.Finish(relative: scales.IsEmpty);
        if (!curve.IsVerified)
            Require.Fail("There is no value to compare the forecast with: all are missing.");
        return curve;
    }
}
