namespace MlDaFast;

/// <summary>
/// The Gaussian error of a <see cref="Measurement"/> (the paper's R). A plain number converts to one standard deviation for all.
/// </summary>
public sealed class Noise
{
    /// <summary>Below this a deviation's square, or the inverse of that, is no longer a number to compute with.</summary>
    private const double LeastDeviation = 1e-150;

    private readonly double[] _deviations;
    private readonly Func<double, double>?[]? _laws;

    private Noise(double[] deviations, double[]? covariance = null, Func<double, double>?[]? laws = null)
    {
        _deviations = deviations;
        _laws = laws;
        FullCovariance = covariance;
    }

    /// <summary>Independent errors of constant sizes that are not known. Training and assimilation estimate them.</summary>
    public static Noise Unknown { get; } = new([double.NaN]);

    /// <summary>Whether some reading's deviation depends on its value.</summary>
    public bool Varies => _laws is not null;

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
                "The noise covariance must be positive definite. "
                + "Check that its diagonal holds variances, and that no correlation reaches 1.");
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

    /// <summary>Independent errors whose standard deviation depends on the predicted reading, as that of a count does.</summary>
    /// <param name="deviation">Gives it for a predicted value. Several threads may call it at once.</param>
    /// <exception cref="ArgumentException">It gives no number above zero, for any value that was tried.</exception>
    public static Noise Varying(Func<double, double> deviation)
    {
        ArgumentNullException.ThrowIfNull(deviation);
        foreach (double value in (ReadOnlySpan<double>)[1, 0.5, 0, 1e-3, 10, 1e3, 1e6, 1e9, -1])
        {
            if (deviation(value) is > LeastDeviation and < double.PositiveInfinity and double typical)
                return new([typical], laws: [deviation]);
        }

        throw new ArgumentException("The noise must be above zero for some value of the reading, such as 1.", nameof(deviation));
    }

    /// <summary>Independent errors of different kinds: known, unknown or varying. Each part is that of the next readings.</summary>
    /// <exception cref="ArgumentException">There are no parts, or one is correlated.</exception>
    public static Noise Join(params IReadOnlyList<Noise> parts)
    {
        ArgumentNullException.ThrowIfNull(parts);
        Require.AtLeast(parts.Count, 1, nameof(parts));
        if (parts.Any(part => part.FullCovariance is not null))
            throw new ArgumentException("Correlated noise cannot be joined. Give one covariance for all the readings.", nameof(parts));

        Func<double, double>?[]? laws = parts.Any(part => part.Varies)
            ? [.. parts.SelectMany(part => part._laws ?? new Func<double, double>?[part._deviations.Length])]
            : null;
        return new([.. parts.SelectMany(part => part._deviations)], laws: laws);
    }

    /// <summary>
    /// The standard deviation of one reading. If it varies, this is the deviation at a value of 1, or at another round value
    /// where there is none at 1.
    /// </summary>
    public double Deviation(int reading) => _deviations[_deviations.Length == 1 ? 0 : reading];

    /// <summary>
    /// The standard deviation of one reading whose predicted value is <paramref name="value"/>. Where its formula gives nothing
    /// above zero, the value's magnitude is tried, and then <see cref="Deviation"/> serves: no reading is ever taken as exact.
    /// </summary>
    public double DeviationAt(int reading, double value)
    {
        if (_laws?[_laws.Length == 1 ? 0 : reading] is not { } law)
            return Deviation(reading);

        double deviation = law(value);
        if (!(deviation > LeastDeviation) && value < 0)
            deviation = law(-value);

        return deviation is > LeastDeviation and < double.PositiveInfinity ? deviation : Deviation(reading);
    }

    /// <summary>Whether a reading's noise was given. If not, its deviation is NaN until it has been estimated from a recording.</summary>
    public bool IsKnown(int reading) => !double.IsNaN(Deviation(reading));

    /// <summary>The same noise, with these deviations for the readings whose own are not known.</summary>
    internal Noise WithEstimates(ReadOnlySpan<double> deviations)
    {
        double[] joined = deviations.ToArray();
        for (int reading = 0; reading < joined.Length; reading++)
            joined[reading] = IsKnown(reading) ? Deviation(reading) : joined[reading];

        return new(joined, FullCovariance, _laws is [var law] ? [.. joined.Select(_ => law)] : _laws);
    }

    /// <summary>The noise of some of these readings, which must be independent.</summary>
    internal Noise Select(int[] readings) => new(
        Array.ConvertAll(readings, Deviation),
        laws: _laws is null ? null : Array.ConvertAll(readings, reading => _laws[_laws.Length == 1 ? 0 : reading]));

    internal double Covariance(int first, int second) =>
        FullCovariance?[first * _deviations.Length + second] ?? (first == second ? Deviation(first) * Deviation(first) : 0);

    internal void RequireCount(int readings)
    {
        if (_deviations.Length > 1 || FullCovariance is not null)
            Require.Length(_deviations.Length, readings, "The noise");
    }
}
