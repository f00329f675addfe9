using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>One closed-loop step of a hybrid: the model's forecast, the reservoirs' step, and the readout of both.</summary>
internal sealed class HybridStepper : Stepper, IMemoryStepper, IParallelWork
{
    /// <summary>How far beyond the trained range, in widths of it, the correction is still trusted. The paper's form is left alone for longer.</summary>
    private const double Margin = 0.1, PaperMargin = 1;

    private const int PatchesPerItem = 16;

    private readonly HybridModel _hybrid;
    private readonly HybridLayout _layout;
    private readonly Stepper? _modelStepper;
    private readonly Ensemble _states, _forecasts;
    private readonly AlignedBuffer[] _outputs;
    private readonly bool _plain;
    private readonly PackedReadout? _packed;
    private long _packedVersion = -1;
    private Ensemble? _destination, _inputs;
    private volatile bool _fellBack;

    public HybridStepper(HybridModel hybrid, int members, Backend backend)
        : base(hybrid, members)
    {
        (_hybrid, _layout, _plain) = (hybrid, hybrid.Layout, backend.IsReference);
        _modelStepper = _layout.Alone ? null : _layout.Model.CreateStepper(members, backend);
        (_states, _forecasts) = (new(hybrid.Dimension, members), new(hybrid.Dimension, members));
        Memory = new ReservoirBank(_layout, members, backend);
        (int outputs, int nodes) = (_layout.Patches.OutputSize, _layout.Reservoir.Size);
        if (!_plain && _layout.Patches.Count == 1 && PackedReadout.IsFaster(outputs, nodes, Memory.Lanes))
            _packed = new PackedReadout(outputs, nodes);
        _outputs = [.. Enumerable.Range(0, Memory.Threads).Select(_ => new AlignedBuffer((long)(_packed?.OutputRows ?? outputs) * Memory.Lanes))];
        Guarded = _layout.Scaling is not null;
    }

    public ReservoirBank Memory { get; }

    public bool Guarded { get; set; }

    public bool FellBack => _fellBack;

    public void Synchronise(Ensemble states, Ensemble? inputs) => Step(states, inputs, destination: null);

    public void Forget() => Memory.Clear();

    void IParallelWork.Run(int item, int worker)
    {
        var drive = new Drive(_states.Padded, _forecasts.Padded, _inputs is null ? default : _inputs.Padded, _states.Stride);
        int nodes = _layout.Reservoir.Size, features = _layout.FeatureCount, lanes = Memory.Lanes;
        for (int patch = item * PatchesPerItem; patch < Math.Min((item + 1) * PatchesPerItem, _layout.Patches.Count); patch++)
        {
            ReadOnlySpan<double> direct = Memory.Advance(patch, worker, drive);
            if (_destination is null)
                continue;
            ReadOnlySpan<double> weights = _hybrid.Readout[(_layout.Shared ? 0 : patch * _layout.ReadoutLength)..];
            Span<double> workspace = _outputs[worker].Span, outputs = workspace[..(_layout.Patches.OutputSize * lanes)];
            workspace.Clear();
            if (_packed is null)
                Readout.AddProduct(weights, features, Memory[patch], outputs, lanes, _plain);
            else
                _packed.AddProduct(Memory[patch], workspace, lanes);
            Readout.AddProduct(weights[nodes..], features, direct, outputs, lanes, _plain);
            Write(patch, outputs, _destination);
        }
    }

    protected override void StepCore(Ensemble states, Ensemble? inputs) => Step(states, inputs, states);

    private void Step(Ensemble states, Ensemble? inputs, Ensemble? destination)
    {
        if (_packed is not null && _packedVersion != _hybrid.ReadoutVersion)
        {
            _packed.Pack(_hybrid.Readout, _layout.FeatureCount);
            _packedVersion = _hybrid.ReadoutVersion;
        }

        states.CopyTo(_states);
        _modelStepper?.Step(states, inputs);
        states.CopyTo(_forecasts);
        (_inputs, _destination, _fellBack) = (inputs, destination, false);
        Workers.Run(this, (_layout.Patches.Count + PatchesPerItem - 1) / PatchesPerItem, Memory.Threads);
        if (destination is not null && Model.Domain.IsSplit)
        {
            Model.Domain.Exchange(destination);
            _fellBack = Model.Domain.Sum(_fellBack ? 1 : 0) > 0;
        }
    }

    private void Write(int patch, ReadOnlySpan<double> outputs, Ensemble destination)
    {
        ReadOnlySpan<int> variables = _layout.Patches.Outputs(patch);
        Moments? scaling = _layout.Scaling;
        for (int output = 0; output < variables.Length; output++)
        {
            if (!_layout.Patches.Writes(patch, output))
                continue;
            int variable = variables[output];
            ReadOnlySpan<double> values = outputs.Slice(output * Memory.Lanes, Members);
            Span<double> next = destination[variable];
            double lowest = _hybrid.Range.Lowest[variable], highest = _hybrid.Range.Highest[variable];
            double margin = (scaling is null ? PaperMargin : Margin) * Math.Max(highest - lowest, _hybrid.Range.Deviation[variable]);
            (lowest, highest) = (lowest - margin, highest + margin);
            bool guarded = Guarded && !_layout.Alone;
            for (int member = 0; member < next.Length; member++)
            {
                double value = scaling is null ? values[member] : next[member] + scaling.Deviation[variable] * values[member];
                if (!guarded || (value >= lowest && value <= highest && next[member] >= lowest && next[member] <= highest))
                    next[member] = value;
                else
                    _fellBack = true;
            }
        }
    }
}
