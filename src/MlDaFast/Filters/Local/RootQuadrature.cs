namespace MlDaFast;

/// <summary>
/// (1 + λ)^(−1/2) as Σ weight / (λ + shift), to near rounding. It is the midpoint rule on x^(−1/2) = (2/π) ∫ dt / (t² + x)
/// after an elliptic change of variable (Hale, Higham and Trefethen 2008), so the terms grow only with the logarithm of the range.
/// </summary>
internal sealed class RootQuadrature
{
    /// <summary>Ranges up to 4¹², about 1.7e7. Beyond that, forming the matrix has lost more than the analysis can spare.</summary>
    private static readonly RootQuadrature[] s_byRange =
        [.. Enumerable.Range(1, 12).Select(power => new RootQuadrature(Math.Pow(4, power)))];

    private readonly double _range;

    private RootQuadrature(double range)
    {
        // The error falls as exp(−2π² terms / (log range + 3)).
        int terms = (int)Math.Ceiling(33 * (Math.Log(range) + 3) / (2 * Math.PI * Math.PI));
        _range = range;
        Shifts = new double[terms];
        Weights = new double[terms];
        for (int term = 0; term < terms; term++)
        {
            // The nodes of the upper half are mirror images, which avoids a tangent near its pole.
            int lower = Math.Min(term, terms - 1 - term);
            (double amplitude, double quarterPeriod) = Amplitude((lower + 0.5) / terms, 1 / Math.Sqrt(range));
            double square = Math.Pow(Math.Tan(amplitude), 2);
            square = term == lower ? square : range / square;
            Shifts[term] = 1 + square;
            Weights[term] = 2 * quarterPeriod / (Math.PI * terms) * Math.Sqrt((1 + square) * (1 + square / range));
        }

        ComplementWeights = [.. Weights.Zip(Shifts, (weight, shift) => weight / shift)];
    }

    public static int MostTerms => s_byRange[^1].Shifts.Length;

    public double[] Shifts { get; }

    public double[] Weights { get; }

    /// <summary>The weights, at the same shifts, for (1 − (1 + λ)^(−1/2)) / λ.</summary>
    public double[] ComplementWeights { get; }

    /// <summary>The shortest sum that holds for 1 + λ up to <paramref name="largest"/>, or null if none does.</summary>
    public static RootQuadrature? Covering(double largest)
    {
        foreach (RootQuadrature quadrature in s_byRange)
        {
            if (largest <= quadrature._range)
                return quadrature;
        }

        return null;
    }

    /// <summary>
    /// Jacobi's amplitude at a fraction of the quarter period, by the arithmetic–geometric mean of 1 and the complementary modulus.
    /// </summary>
    private static (double Amplitude, double QuarterPeriod) Amplitude(double fraction, double complementaryModulus)
    {
        const int Means = 10;
        Span<double> ratios = stackalloc double[Means];
        double arithmetic = 1;
        double geometric = complementaryModulus;
        foreach (ref double ratio in ratios)
        {
            ratio = (arithmetic - geometric) / (arithmetic + geometric);
            (arithmetic, geometric) = ((arithmetic + geometric) / 2, Math.Sqrt(arithmetic * geometric));
        }

        double angle = Math.ScaleB(fraction * Math.PI / 2, Means);
        for (int i = Means - 1; i >= 0; i--)
            angle = (angle + Math.Asin(ratios[i] * Math.Sin(angle))) / 2;
        return (angle, Math.PI / (2 * arithmetic));
    }
}
