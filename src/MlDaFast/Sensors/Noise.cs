namespace MlDaFast;

/// <summary>
/// The Gaussian error of a <see cref="Measurement"/> (the paper's R). A plain number converts to one standard deviation for all.
/// </summary>
public sealed class Noise
{
    private readonly double[] _deviations;

    private Noise(double[] deviations, double[]? covariance = null) => (_deviations, FullCovariance) = (deviations, covariance);

    /// <summary>R row by row, or null where it is diagonal.</summary>
    internal double[]? FullCovariance { get; }

    /// <summary>Independent errors with one standard deviation.</summary>
    /// <exception cref="ArgumentException">It is not above zero.</exception>
    public static implicit operator Noise(double deviation) => Independent(deviation);

    /// <summary>Independent errors, with one standard deviation for all readings or one for each.</summary>
    /// <exception cref="ArgumentException">A deviation is not above zero.</exception>
    public static Noise Independent(params ReadOnlySpan<double> deviations)
    {
        Require.AtLeast(deviations.Length, 1, "The number of noise deviations");
        foreach (double deviation in deviations)
            Require.Positive(deviation, "The noise's standard deviation");
        return new(deviations.ToArray());
    }

    /// <summary>Correlated errors with a full covariance matrix.</summary>
    /// <exception cref="ArgumentException">The matrix is not square, symmetric and positive definite.</exception>
    public static Noise Correlated(double[,] covariance)
    {
        ArgumentNullException.ThrowIfNull(covariance);
        int count = Require.AtLeast(covariance.GetLength(0), 1, "The covariance's size");
        Require.Length(covariance.GetLength(1), count, "Each row of the noise covariance");
        double[] entries = [.. covariance.Cast<double>()];
        Require.Finite(entries, "The noise covariance");
        if (!Backend.Reference.Solver.TryFactor([.. entries], count, []))
        {
            Require.Fail(
                "The noise covariance must be positive definite. Check that its diagonal holds variances, and that no correlation reaches 1.");
        }

        double[] deviations = [.. Enumerable.Range(0, count).Select(i => Math.Sqrt(covariance[i, i]))];
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j < i; j++)
            {
                if (!(Math.Abs(covariance[i, j] - covariance[j, i]) <= 1e-9 * deviations[i] * deviations[j]))
                    Require.Fail($"The noise covariance must be symmetric, but its entries ({i}, {j}) and ({j}, {i}) differ.");
            }
        }

        return new(deviations, entries);
    }

    /// <summary>The standard deviation of one reading.</summary>
    public double Deviation(int reading) => _deviations[_deviations.Length == 1 ? 0 : reading];

    /// <summary>The standard deviation of one reading whose predicted value is <paramref name="value"/>.</summary>
    public double DeviationAt(int reading, double value) => Deviation(reading);

    /// <summary>Whether a reading's noise was given. If not, its deviation is NaN until it has been estimated from a recording.</summary>
    public bool IsKnown(int reading) => !double.IsNaN(Deviation(reading));

    /// <summary>The same noise, with these deviations for the readings whose own are not known.</summary>
    internal Noise WithEstimates(ReadOnlySpan<double> deviations)
    {
        double[] joined = deviations.ToArray();
        for (int reading = 0; reading < joined.Length; reading++)
            joined[reading] = IsKnown(reading) ? Deviation(reading) : joined[reading];

        return new(joined, FullCovariance);
    }

    internal double Covariance(int first, int second) =>
        FullCovariance?[first * _deviations.Length + second] ?? (first == second ? Deviation(first) * Deviation(first) : 0);

    internal void RequireCount(int readings)
    {
        if (_deviations.Length > 1 || FullCovariance is not null)
            Require.Length(_deviations.Length, readings, "The noise");
    }
}
