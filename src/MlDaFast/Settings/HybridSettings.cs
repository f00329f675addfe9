namespace MlDaFast;

/// <summary>Everything that decides what training produces, apart from the model, the measurement and the data.</summary>
public sealed record HybridSettings
{
    /// <summary>The filter's settings.</summary>
    public FilterSettings Filter { get; init; } = new();

    /// <summary>The reservoir's settings.</summary>
    public ReservoirSettings Reservoir { get; init; } = new();

    /// <summary>The training's settings.</summary>
    public TrainingSettings Training { get; init; } = new();

    /// <summary>Decides the reservoir, the first ensemble and the model noise.</summary>
    public long Seed { get; init; }
}
