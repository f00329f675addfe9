namespace MlDaFast;

/// <summary>Every setting decided, and what the tuner has already fitted.</summary>
/// <param name="Settings">The settings, none of them open.</param>
/// <param name="Corrected">What the reservoir corrects: the user's model, with the polynomial correction if there is one.</param>
/// <param name="Scaling">The states' moments; null in the paper's method.</param>
internal sealed record TrainingPlan(HybridSettings Settings, Model Corrected, Moments? Scaling)
{
    public double[] HybridSpreadFactors { get; init; } = [];

    public double[] BaselineSpreadFactors { get; init; } = [];

    public TrainingSettings Training => Settings.Training;

    public FilterSettings FirstFilter => Settings.Filter with { Inflation = Training.FirstInflation, RelativeNoise = Training.FirstNoise };

    public FilterSettings HybridFilter => Settings.Filter with { Inflation = Training.HybridInflation, RelativeNoise = Training.HybridNoise };

    /// <summary>The filter of the first iteration, or of a later one that has the last <paramref name="hybrid"/>.</summary>
    public FilterSetup Setup(TrainingJob job, HybridModel? hybrid) =>
        hybrid is not null ? job.Setup(hybrid, HybridFilter) with { Sync = Training.Sync!.Value }
        : job.Setup(job.Options.FilterModel ?? Corrected, FirstFilter);
}
