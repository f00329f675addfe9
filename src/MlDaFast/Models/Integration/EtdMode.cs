namespace MlDaFast;

/// <summary>
/// One Fourier mode's ETDRK4 coefficients for Kuramoto–Sivashinsky. The weights include the derivative
/// in the nonlinear term, all but its factor i.
/// </summary>
/// <param name="Full">The linear growth over a step.</param>
/// <param name="Half">The linear growth over half a step.</param>
/// <param name="HalfWeight">The nonlinear term's weight in a half step.</param>
/// <param name="FirstWeight">The first stage's weight in the whole step.</param>
/// <param name="MiddleWeight">That of each middle stage.</param>
/// <param name="LastWeight">That of the last stage.</param>
internal readonly record struct EtdMode(
    double Full, double Half, double HalfWeight, double FirstWeight, double MiddleWeight, double LastWeight)
{
    /// <summary>The table of a line's modes for one step.</summary>
    public static EtdMode[] Tabulate(double epsilon, double length, int points, double step)
    {
        var modes = new EtdMode[points / 2 + 1];
        Tabulate(new KuramotoSivashinsky(epsilon, length, points), step, gain: 1, modes);
        return modes;
    }

    /// <summary>Fills the table of a line's modes for one step, with the weights multiplied by <paramref name="gain"/>.</summary>
    public static void Tabulate(KuramotoSivashinsky model, double step, double gain, Span<EtdMode> modes)
    {
        for (int mode = 0; mode < modes.Length; mode++)
        {
            double k = 2 * Math.PI / model.LineLength * mode;
            double z = step * k * k * (1 + model.Epsilon - k * k);
            double scale = 2 * mode == model.Dimension ? 0 : -0.5 * k * step; // The Nyquist mode has no first derivative.
            double phi1 = Phi(1, z);
            double phi2 = Phi(2, z);
            double phi3 = Phi(3, z);
            modes[mode] = new(
                Decay(z),
                Decay(z / 2),
                gain * (scale * Phi(1, z / 2) / 2),
                gain * (scale * (phi1 - 3 * phi2 + 4 * phi3)),
                gain * (2 * scale * (phi2 - 2 * phi3)),
                gain * (scale * (4 * phi3 - phi2)));
        }
    }

    /// <summary>exp(z), but zero where its products would be subnormal, which some processors handle very slowly.</summary>
    private static double Decay(double z) => z < -200 ? 0 : Math.Exp(z);

    /// <summary>φₙ(z) = Σ zʲ / (j + n)!, from the series near zero, where the closed form cancels.</summary>
    private static double Phi(int order, double z)
    {
        double factorial = 1;
        if (Math.Abs(z) > 1)
        {
            double phi = Math.Exp(z);
            for (int n = 1; n <= order; factorial *= n++)
                phi = (phi - 1 / factorial) / z;
            return phi;
        }

        double sum = 1;
        for (int n = order + 20; n > order; n--)
            sum = 1 + sum * z / n;
        for (int n = 2; n <= order; n++)
            factorial *= n;
        return sum / factorial;
    }
}
