namespace MlDaFast;

/// <summary>The normal distribution with mean 0 and variance 1.</summary>
internal static class StandardNormal
{
    /// <summary>Beyond this, the probability of a greater value is zero to rounding.</summary>
    private const double Farthest = 8;

    public static double Density(double z) => Math.Exp(-0.5 * z * z) / Math.Sqrt(2 * Math.PI);

    /// <summary>The probability between −z and z, for z from 0 up.</summary>
    public static double Central(double z)
    {
        if (z >= Farthest)
            return 1;

        // The probability between 0 and z is density × (z + z³/3 + z⁵/15 + …).
        double series = 0;
        for (double term = z, divisor = 3; series + term > series; term *= z * z / divisor, divisor += 2)
            series += term;
        return 2 * Density(z) * series;
    }

    /// <summary>The value below which a probability lies, by bisection.</summary>
    public static double Quantile(double probability)
    {
        double z = 0;
        for (double step = Farthest / 2; step > 1e-15; step /= 2)
            z += Central(z + step) <= Math.Abs(2 * probability - 1) ? step : 0;
        return Math.CopySign(z, probability - 0.5);
    }
}
