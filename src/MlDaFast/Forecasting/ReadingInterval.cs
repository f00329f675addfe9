namespace MlDaFast;

/// <summary>
/// Quantiles of a future reading: those of the members' predictions, which may be skewed or bounded, widened by the noise.
/// </summary>
internal static class ReadingInterval
{
    /// <summary>The probability below the 90% interval, and above it.</summary>
    public const double Tail = 0.05;

    /// <summary>The standard normal quantile of 1 − <see cref="Tail"/>.</summary>
    public const double HalfWidth = 1.6448536269514722;

    /// <summary>
    /// The two distances from the median add in quadrature, which is exact for normal members and for a reading without noise.
    /// </summary>
    /// <param name="sorted">The members' predictions, in order.</param>
    /// <param name="noise">The sensors' noise.</param>
    /// <param name="reading">Which sensor it is.</param>
    /// <param name="probability">The quantile's probability.</param>
    /// <param name="normal">The standard normal quantile of that probability.</param>
    public static double Quantile(ReadOnlySpan<double> sorted, Noise noise, int reading, double probability, double normal)
    {
        double median = Quantiles.OfSorted(sorted, 0.5);
        double members = Quantiles.OfSorted(sorted, probability);
        double sensor = normal * noise.DeviationAt(reading, members);
        return median + Math.CopySign(Math.Sqrt((members - median) * (members - median) + sensor * sensor), normal);
    }

    /// <summary>The ends of the 90% interval.</summary>
    public static (double Low, double High) Of(ReadOnlySpan<double> sorted, Noise noise, int reading) =>
        (Quantile(sorted, noise, reading, Tail, -HalfWidth), Quantile(sorted, noise, reading, 1 - Tail, HalfWidth));
}
