namespace MlDaFast;

/// <summary>What <see cref="HybridTrainer.Train"/> made. Both forecasters stand at the last training row.</summary>
public sealed class TrainingResult
{
    internal TrainingResult(Forecaster hybrid, Forecaster baseline, HybridSettings settings,
        IReadOnlyList<string> notes, IReadOnlyDictionary<string, double> seconds) =>
        (Hybrid, Baseline, Settings, Notes, Seconds) = (hybrid, baseline, settings, notes, seconds);

    /// <summary>Forecasts with the trained hybrid.</summary>
    public Forecaster Hybrid { get; }

    /// <summary>Forecasts with the knowledge-based model alone, from a filter of its own.</summary>
    public Forecaster Baseline { get; }

    /// <summary>Every setting used, the chosen ones too.</summary>
    public HybridSettings Settings { get; }

    /// <summary>What the user should know, such as a filter that lost the state or a correction that was dropped.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The time spent in each stage.</summary>
    public IReadOnlyDictionary<string, double> Seconds { get; }
}
