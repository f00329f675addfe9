using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// All of a hybrid but its trained weights. A patch's features are its reservoir state and then its direct features.
/// In the paper's form those are the model's forecast, and the readout gives the next state. In the standardised form they are
/// the state, the inputs, a constant and the forecast, all free of units, and the readout gives only the forecast's error:
/// the ridge then shrinks the hybrid towards the model, and not towards zero.
/// </summary>
internal sealed record HybridLayout(Model Model, Patches Patches, Reservoir Reservoir, bool Shared, bool Alone)
{
    /// <summary>The states' moments in the standardised form; null in the paper's.</summary>
    public Moments? Scaling { get; init; }

    public Moments? InputScaling { get; init; }

    /// <summary>The values that drive a reservoir: the window, the known inputs and, if standardised, the constant.</summary>
    public int DriveCount => DriveCountOf(Model, Patches, Scaling is not null);

    /// <summary>The rows of a patch's workspace: the drive and then the model's forecast.</summary>
    public int GatheredCount => DriveCount + (Alone ? 0 : Scaling is null ? Patches.OutputSize : Patches.WindowSize);

    /// <summary>The first gathered row that is a direct feature.</summary>
    public int FirstDirect => Scaling is null ? DriveCount : 0;

    public int DirectCount => GatheredCount - FirstDirect;

    public int FeatureCount => Reservoir.Size + DirectCount;

    public int ReadoutCount => Shared ? 1 : Patches.Count;

    public int ReadoutLength => Patches.OutputSize * FeatureCount;

    public static HybridLayout Draw(Model model, HybridSettings settings, Moments? scaling, Moments? inputScaling)
    {
        ReservoirSettings chosen = settings.Reservoir;
        var patches = new Patches(model, chosen.Patch!.Value, chosen.Halo ?? 0);
        Reservoir reservoir = RandomReservoir.Draw(
            chosen.Size!.Value, DriveCountOf(model, patches, scaling is not null), chosen.Degree!.Value, chosen.SpectralRadius!.Value,
            chosen.InputScale!.Value, new SeededRandom(settings.Seed).Fork(-1).NextSeed(), mixInputs: scaling is not null);
        return new(model, patches, reservoir, chosen.Shared == true, settings.Training.ReservoirAlone) { Scaling = scaling, InputScaling = inputScaling };
    }

    public void Export(Snapshot snapshot)
    {
        Patches.Export(snapshot);
        snapshot.Add("shared", Shared ? 1 : 0);
        snapshot.Add("alone", Alone ? 1 : 0);
        Reservoir.Adjacency.Export(snapshot.Section("adjacency"));
        Reservoir.InputWeights.Export(snapshot.Section("input_weights"));
        Scaling?.Export(snapshot.Section("scaling"), Model.Domain);
        InputScaling?.Export(snapshot.Section("input_scaling"), null);
    }

    public static HybridLayout Import(Snapshot snapshot, Model model)
    {
        var reservoir = new Reservoir(SparseMatrix.Import(snapshot.Section("adjacency")), SparseMatrix.Import(snapshot.Section("input_weights")));
        var layout = new HybridLayout(model, Patches.Import(snapshot, model), reservoir, snapshot.Flag("shared"), snapshot.Flag("alone"))
        {
            Scaling = snapshot.Has("scaling.mean") ? Moments.Import(snapshot.Section("scaling"), model.Dimension) : null,
            InputScaling = snapshot.Has("input_scaling.mean") ? Moments.Import(snapshot.Section("input_scaling"), model.InputCount) : null,
        };
        return reservoir.InputWeights.Columns == layout.DriveCount ? layout : throw snapshot.Invalid("input_weights", "does not fit the model");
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

    private static int DriveCountOf(Model model, Patches patches, bool standardised) => patches.WindowSize + model.InputCount + (standardised ? 1 : 0);
}
