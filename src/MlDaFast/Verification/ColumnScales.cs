namespace MlDaFast;

/// <summary>
/// The middle and the size of each measured column, from screened readings. A periodic column's are taken around its circle.
/// </summary>
internal sealed class ColumnScales
{
    public ColumnScales(Screening screened, Measurement measurement, Model model)
    {
        Periods = [.. Enumerable.Range(0, measurement.Count).Select(column => measurement.PeriodOf(column, model) ?? 0)];
        Means = [.. screened.Means.Select(mean => double.IsNaN(mean) ? 0 : mean)];
        Sizes = [.. screened.Scales];
        for (int column = 0; column < Sizes.Length; column++)
        {
            if (Periods[column] > 0 && Sizes[column] > 0)
                TakeAroundCircle(screened.Recording.Readings, column);
            if (Sizes[column] == 0)
                Sizes[column] = measurement.Noise.DeviationAt(column, Means[column]) is > 0 and double noise ? noise : 1;
        }
    }

    /// <summary>Each column's mean; 0 if it has no value.</summary>
    public double[] Means { get; }

    /// <summary>Each column's standard deviation, or its noise's if it did not vary.</summary>
    public double[] Sizes { get; }

    /// <summary>Each column's period; 0 if it has none.</summary>
    public double[] Periods { get; }

    /// <summary>The difference of two values, by the shorter way if they are periodic.</summary>
    public static double Difference(double value, double other, double period) =>
        period > 0 && double.IsFinite(value) ? Math.IEEERemainder(value - other, period) : value - other;

    private void TakeAroundCircle(Series readings, int column)
    {
        double period = Periods[column];
        double[] values = [.. Enumerable.Range(0, readings.Rows).Select(row => readings[row][column]).Where(double.IsFinite)];
        double sines = values.Sum(value => Math.Sin(Math.Tau * value / period));
        double cosines = values.Sum(value => Math.Cos(Math.Tau * value / period));
        double mean = Means[column] + Difference(Math.Atan2(sines, cosines) * period / Math.Tau, Means[column], period);
        Means[column] = mean;
        Sizes[column] = Math.Sqrt(values.Average(value => Math.Pow(Difference(value, mean, period), 2)));
    }
}
