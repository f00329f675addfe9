using System.Numerics.Tensors;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// A knowledge-based model whose every step is corrected by a trained reservoir. It is a <see cref="Model"/> like any other, so a
/// filter can cycle with it; its steppers remember each member's past. It is safe to share, unless it is learning online.
/// </summary>
public sealed class HybridModel : CorrectedModel
{
    /// <summary>
    /// The share of a variable's standard deviation by which single precision may move one step: below any filter's error.
    /// </summary>
    private const double BearableRounding = 1e-5;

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

    /// <summary>
    /// Whether the readout's weights are small enough not to magnify the rounding of reservoir states in single precision.
    /// </summary>
    internal bool BearsSingles => SingleRounding() <= BearableRounding;

    internal override string? PrecisionNote => BearsSingles ? null : FormattableString.Invariant(
        $"The readout's weights cancel, so single precision would move each step by {SingleRounding():0e0} of a variable's deviation. ")
        + "Double precision is used. A larger ridge gives smaller weights.";

    internal override string Kind => "hybrid";

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) =>
        new HybridStepper(this, members, backend ?? Backend.Simd);

    // Release 1.0 declared these two here, and no released symbol may go.

    /// <inheritdoc/>
    public override string VariableName(int variable) => base.VariableName(variable);

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0) => base.GetStart(state, seed);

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

    /// <summary>
    /// The worst output's error, as a share of its deviation. The states' errors are independent, so they add in squares.
    /// </summary>
    private double SingleRounding()
    {
        double worst = 0;
        for (int readout = 0; readout < Layout.ReadoutCount; readout++)
        {
            ReadOnlySpan<int> variables = Layout.Patches.Outputs(readout);
            for (int output = 0; output < variables.Length; output++)
            {
                ReadOnlySpan<double> weights = Readout.Slice(readout * Layout.ReadoutLength + output * Layout.FeatureCount, Reservoir.Size);
                double unit = Layout.ScaleOf(variables[output]) / Range.Deviation[variables[output]];
                worst = Math.Max(worst, Singles.Rounding * TensorPrimitives.Norm(weights) * unit);
            }
        }

        return worst;
    }
}
