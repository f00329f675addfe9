namespace MlDaFast.Studies;

/// <summary>A way to train: the settings that are given, with all others left open.</summary>
internal sealed record Variant(string Name, Func<Case, HybridSettings> Settings, bool EstimatesParameter = false)
{
    public static Variant Untuned { get; } = Of("no settings", new());

    public static Variant Paper { get; } = new("paper, tuned by hand", study => study.Paper);

    public static Variant Estimated { get; } = Untuned with { Name = "parameter estimated", EstimatesParameter = true };

    public static Variant Alone { get; } = Of("reservoir alone", new() { ReservoirAlone = true });

    public static Variant PassThrough { get; } =
        Of("pass-through reservoir", new() { Terms = 0, Polynomial = 0, Smoothing = 0, Iterations = 1, Cycling = Cycling.Model });

    public static Variant Iterated { get; } = Of("also smoothed and iterated", new() { Terms = 0, Polynomial = 0 });

    public static Variant Polynomial { get; } = Of("terms or polynomial, no reservoir", new() { Correction = 0 });

    private static Variant Of(string name, TrainingSettings training) => new(name, _ => new() { Training = training });
}
