using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// All of a hybrid but its trained weights. A patch's features are its reservoir state and then its direct features.
/// In the paper's form those are the model's forecast, and the readout gives the next state. In the standardised form they are
/// the state, the inputs, a constant and the forecast, all free of units, and the readout gives only the forecast's error:
/// the ridge then shrinks the hybrid towards the model, and not towards zero. A periodic variable is seen as a sine and a cosine.
/// </summary>
internal sealed record HybridLayout(Model Model, Patches Patches, Reservoir Reservoir, bool Shared, bool Alone)
{
    private readonly int _cosineCount = CosineCount(Model, Patches);

    /// <summary>The states' moments in the standardised form.</summary>
    public Moments? Scaling { get; init; }

    public Moments? InputScaling { get; init; }

    /// <summary>
    /// Whether one variable outside the trained range takes the correction off its whole patch, in that member.
    /// In the paper's form, and in models of the first saved format, it takes off only its own.
    /// </summary>
    public bool GuardsWholePatch { get; init; }

    /// <summary>Each variable's period, or 0; null if none has one.</summary>
    public double[]? Periods { get; } = CosineCount(Model, Patches) == 0
        ? null
        : [.. Enumerable.Range(0, Model.Dimension).Select(variable => Model.TraitsOf(variable).Period ?? 0)];

    /// <summary>False in the paper's form.</summary>
    public bool IsStandardised => Scaling is not null;

    /// <summary>The values that drive a reservoir: the window, the known inputs, the cosines and, if standardised, the constant.</summary>
    public int DriveCount => Patches.WindowSize + Model.InputCount + _cosineCount + (IsStandardised ? 1 : 0);

    /// <summary>The rows of a patch's workspace: the drive and then the model's forecast.</summary>
    public int GatheredCount => DriveCount + (Alone ? 0 : IsStandardised ? Patches.WindowSize : Patches.OutputSize);

    /// <summary>The first gathered row that is a direct feature.</summary>
    public int FirstDirect => IsStandardised ? 0 : DriveCount;

    public int DirectCount => GatheredCount - FirstDirect;

    public int FeatureCount => Reservoir.Size + DirectCount;

    public int ReadoutCount => Shared ? 1 : Patches.Count;

    public int ReadoutLength => Patches.OutputSize * FeatureCount;

    /// <summary>Draws the reservoir. Without the states' <paramref name="scaling"/>, the layout has the paper's form.</summary>
    public static HybridLayout Draw(Model model, HybridSettings settings, Moments? scaling, Moments? inputScaling)
    {
        ReservoirSettings chosen = settings.Reservoir;
        bool isStandardised = scaling is not null;
        var patches = new Patches(model, chosen.Patch!.Value, chosen.Halo ?? 0);
        int drives = patches.WindowSize + model.InputCount + CosineCount(model, patches) + (isStandardised ? 1 : 0);
        Reservoir reservoir = RandomReservoir.Draw(
            chosen.Size!.Value, drives, chosen.Degree!.Value, chosen.SpectralRadius!.Value,
            chosen.InputScale!.Value, new SeededRandom(settings.Seed).Fork(-1).NextSeed(), mixInputs: isStandardised);
        return new(model, patches, reservoir, chosen.Shared == true, settings.Training.ReservoirAlone)
        {
            Scaling = scaling,
            InputScaling = inputScaling,
            GuardsWholePatch = isStandardised,
        };
    }

    public static HybridLayout Import(Snapshot snapshot, Model model)
    {
        SparseMatrix adjacency = SparseMatrix.Import(snapshot.Section("adjacency"));
        var reservoir = new Reservoir(adjacency, SparseMatrix.Import(snapshot.Section("input_weights")));
        var layout = new HybridLayout(model, Patches.Import(snapshot, model), reservoir, snapshot.Flag("shared"), snapshot.Flag("alone"))
        {
            Scaling = snapshot.Has("scaling.mean") ? Moments.Import(snapshot.Section("scaling"), model.Dimension) : null,
            InputScaling = snapshot.Has("input_scaling.mean") ? Moments.Import(snapshot.Section("input_scaling"), model.InputCount) : null,
            GuardsWholePatch = snapshot.Has("guards_whole_patch") && snapshot.Flag("guards_whole_patch"),
        };
        return reservoir.InputWeights.Columns == layout.DriveCount
            ? layout
            : throw snapshot.Invalid("input_weights", "does not fit the model");
    }

    public double PeriodOf(int variable) => Periods?[variable] ?? 0;

    /// <summary>Whether the readout gives a change to the variable's forecast, and not its next value.</summary>
    public bool IsIncrement(int variable) => IsStandardised || PeriodOf(variable) > 0;

    /// <summary>The unit in which the readout gives such a change.</summary>
    public double ScaleOf(int variable) => Scaling?.Deviation[variable] ?? 1;

    public void Export(Snapshot snapshot)
    {
        Patches.Export(snapshot);
        snapshot.Add("shared", Shared ? 1 : 0);
        snapshot.Add("alone", Alone ? 1 : 0);
        snapshot.Add("guards_whole_patch", GuardsWholePatch ? 1 : 0);
        Reservoir.Adjacency.Export(snapshot.Section("adjacency"));
        Reservoir.InputWeights.Export(snapshot.Section("input_weights"));
        Scaling?.Export(snapshot.Section("scaling"), Model.Domain);
        InputScaling?.Export(snapshot.Section("input_scaling"), null);
    }

    /// <summary>Joins the owned patches' values, which are all of one length, in the order of the whole state.</summary>
    public double[] GatherPatches(Func<int, double[]> valuesOf)
    {
        // Sized at once, as this can be most of a large problem's memory.
        int[] owned = [.. Enumerable.Range(0, Patches.Count).Where(Patches.Owns)];
        int length = owned.Length > 0 ? valuesOf(owned[0]).Length : 0;
        var joined = new double[Require.ArrayLength((long)owned.Length * length)];
        for (int i = 0; i < owned.Length; i++)
            valuesOf(owned[i]).CopyTo(joined, i * length);

        return Model.Domain.IsSplit ? Model.Domain.GatherToFirst(joined) : joined;
    }

    private static int CosineCount(Model model, Patches patches) => patches.PeriodicPlaces(model).Length;
}
