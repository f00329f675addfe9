namespace MlDaFast;

/// <summary>How well forecasts from some starts met the readings that followed. Lower is better.</summary>
/// <param name="PerStart">Each forecast's mean logarithm of its squared error.</param>
/// <param name="ValidLeads">The median valid time, in rows.</param>
/// <param name="Lengths">The number of whole forecasts that would fit in the rows, end to end.</param>
internal sealed record Score(double[] PerStart, int ValidLeads, double Lengths)
{
    /// <summary>Neighbouring forecasts share their rows, so the starts are judged in this many runs.</summary>
    private const int Runs = 8;

    /// <summary>About 1% in the error: a smaller gain is not worth a more complicated model, however certain.</summary>
    private const double LeastGain = 0.02;

    /// <summary>A gain too small to go on searching for.</summary>
    public const double Negligible = 0.015;

    /// <summary>The squared error, in variances, up to which a forecast is valid: the paper's threshold of 0.9.</summary>
    public const double ValidError = 0.9 * 0.9;

    public static Score Failed { get; } = new([double.PositiveInfinity], 0, 1);

    public double Value { get; } = PerStart.Average();

    /// <summary>
    /// The logarithm of a squared error in variances, capped so that a forecast that is lost or not finite counts no worse.
    /// </summary>
    public static double LogError(double error) => Math.Log(error < 4 ? error + 1e-30 : 4);

    /// <summary>Whether this is better than a score on the same starts by more than chance would explain.</summary>
    public bool Beats(Score other, double standardErrors = 1)
    {
        if (PerStart.Length != other.PerStart.Length || !double.IsFinite(Value + other.Value))
            return Value < other.Value;
        int runLength = (PerStart.Length + Runs - 1) / Runs;
        double[] gains = [.. PerStart.Zip(other.PerStart, (own, others) => others - own).Chunk(runLength).Select(run => run.Average())];
        double gain = other.Value - Value;
        double variance = gains.Sum(each => (each - gain) * (each - gain)) / Math.Max(gains.Length * (gains.Length - 1), 1);

        // Runs shorter than two forecasts still share their luck, which their scatter does not show.
        return gain > Math.Max(LeastGain, standardErrors * Math.Sqrt(variance * Math.Max(1, 2 * Runs / Lengths)));
    }
}
