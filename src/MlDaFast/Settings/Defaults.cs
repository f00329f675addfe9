namespace MlDaFast;

/// <summary>The settings that follow from a problem's size and shape alone. The tuner starts from them.</summary>
internal static class Defaults
{
    /// <summary>Beyond this many variables, one global filter or reservoir stops working, and a field gets local ones.</summary>
    private const int MostGlobalVariables = 80;

    private const int RowsPerNode = 20;

    public const int RefitEvery = 256;

    /// <summary>The ridges worth trying, the largest first so that a tie goes to the safest.</summary>
    public static IReadOnlyList<double> Ridges { get; } = [1e4, 1e3, 1e2, 1e1, 1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6];

    public static bool IsLarge(Model model) =>
        model.WholeGrid is not null && (model.WholeDimension > MostGlobalVariables || model.Domain.IsSplit);

    public static FilterSettings Fill(FilterSettings given, Model model, Measurement measurement, TrainingMethod method)
    {
        bool canBeLocal = given.Kind == FilterKind.Etkf && measurement.Noise.FullCovariance is null && model.Grid is { } grid
            && Enumerable.Range(0, measurement.Count).All(reading => measurement.PositionOf(reading, grid) is not null);
        bool isLocal = canBeLocal && GoesLocal(model, method, given);
        double localization = given.Localization ?? (isLocal ? (model.WholeGrid!.Height > 1 ? 3 : 8) : 0);
        return given with
        {
            Members = given.Members ?? (localization > 0 ? 16 : Math.Clamp(AlignedBuffer.Pad(model.Dimension / 3 + 8), 24, 40)),
            Inflation = given.Inflation ?? 1.1,
            ModelNoise = given.ModelNoise ?? 0,
            RelativeNoise = given.RelativeNoise ?? 0,
            Localization = localization,
            Gate = given.Gate ?? 0,
            Recovery = given.Recovery ?? method != TrainingMethod.Paper,
        };
    }

    public static ReservoirSettings FillReservoir(HybridSettings settings, Model model, int rows)
    {
        ReservoirSettings given = settings.Reservoir;
        TrainingMethod method = settings.Training.Method;
        Grid? grid = model.WholeGrid;
        bool paper = method == TrainingMethod.Paper;
        bool plane = grid?.Height > 1;
        bool large = GoesLocal(model, method, settings.Filter);

        // A size that was given with no word of patches is meant for one global reservoir, unless that cannot work.
        bool local = given.Shared == true || given.Halo > 0 || large || (!paper && given.Size is null && grid is { Uniform: true });
        int patch = given.Patch ?? (!local ? 0 : plane ? 2 : large ? 4 : 1);
        bool shared = given.Shared ?? (patch > 0 && grid!.Uniform);
        int mostNodes = patch > 0 ? 64 : !paper ? 400 : model.Dimension > 8 ? 2000 : 1000;
        int size = given.Size ?? (shared ? (patch == 1 ? 32 : 48) : Math.Clamp(rows / RowsPerNode / 8 * 8, 16, mostNodes));
        return new()
        {
            Size = size,
            Degree = given.Degree ?? Math.Min(3, size),
            SpectralRadius = given.SpectralRadius ?? 0.6,
            InputScale = given.InputScale ?? 0.5,
            Patch = patch,
            Halo = given.Halo ?? (patch == 0 ? 0 : Math.Min(plane ? 2 : 4, grid!.Width)),
            Shared = shared,
        };
    }

    public static int Sync(int rows) => Math.Min(500, rows / 10);

    /// <summary>The paper's method is global, unless the user has begun to localise it.</summary>
    private static bool GoesLocal(Model model, TrainingMethod method, FilterSettings given) =>
        IsLarge(model) && (method != TrainingMethod.Paper || given.Localization > 0 || model.Domain.IsSplit);
}
