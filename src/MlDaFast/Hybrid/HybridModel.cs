namespace MlDaFast;

/// <summary>
/// A knowledge-based model whose every step is corrected by a trained reservoir. It is a <see cref="Model"/> like any other, so a
/// filter can cycle with it; its steppers remember each member's past. It is safe to share, unless it is learning online.
/// </summary>
public sealed class HybridModel : CorrectedModel
{
    private readonly AlignedBuffer _readout;

    internal HybridModel(HybridLayout layout, ReadOnlySpan<double> readout, Moments range)
        : base(layout.Model)
    {
        Layout = layout;
        Range = range;
        _readout = new(readout.Length);
        readout.CopyTo(_readout.Span);
    }

    /// <summary>The reservoir; with patches, each has its own state in this one network.</summary>
    public Reservoir Reservoir => Layout.Reservoir;

    /// <summary>
    /// The trained weights (the paper's W_out), a row for each output.
    /// In the paper's method a row weighs the nodes and then the model's forecast.
    /// </summary>
    public ReadOnlySpan<double> Readout => _readout.Span;

    internal HybridLayout Layout { get; }

    /// <summary>The extremes of the states that it was trained on.</summary>
    internal Moments Range { get; }

    /// <summary>For online learning, which owns a private copy of the model.</summary>
    internal Span<double> MutableReadout
    {
        get
        {
            ReadoutVersion++;
            return _readout.Span;
        }
    }

    /// <summary>Changes whenever the weights may have, so that a stepper knows when to pack them again.</summary>
    internal long ReadoutVersion { get; private set; }

    internal override string Kind => "hybrid";

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => new HybridStepper(this, members, backend ?? Backend.Simd);

    internal override ReservoirFollower CreateFollower(Backend backend) => new(Layout, backend, followsModel: Grid is null);

    internal HybridModel Copy() => new(Layout, Readout, Range with { Lowest = [.. Range.Lowest], Highest = [.. Range.Highest] });

    internal HybridModel Scaled(double factor) => new(Layout, Array.ConvertAll(Readout.ToArray(), weight => factor * weight), Range);

    internal override void Export(Snapshot snapshot)
    {
        Layout.Export(snapshot);
        Range.Export(snapshot.Section("range"), Domain);
        int length = Layout.ReadoutLength;
        double[] ReadoutOf(int patch) => Readout.Slice(patch * length, length).ToArray();
        snapshot.Add("readout", Layout.Shared ? ReadoutOf(0) : Layout.GatherPatches(ReadoutOf));
    }

    internal static HybridModel Import(Snapshot snapshot, Model model)
    {
        HybridLayout layout = HybridLayout.Import(snapshot, model);
        return new(layout, snapshot.Array("readout", (long)layout.ReadoutCount * layout.ReadoutLength),
            Moments.Import(snapshot.Section("range"), model.Dimension));
    }
}
