using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Applies a hybrid's readout to one bank's states, by the fastest kernel that suits their shape and precision.</summary>
internal sealed class ReadoutProduct
{
    private readonly HybridModel _hybrid;
    private readonly HybridLayout _layout;
    private readonly ReservoirBank _bank;
    private readonly bool _plain;
    private readonly int _features;
    private readonly int _outputCount;
    private readonly PackedReadout? _packed;
    private readonly SingleReadout? _single;
    private readonly AlignedBuffer[] _outputs;
    private readonly AlignedBuffer[] _singleOutputs;
    private long _packedVersion = -1;

    public ReadoutProduct(HybridModel hybrid, ReservoirBank bank, Backend backend)
    {
        _hybrid = hybrid;
        _layout = hybrid.Layout;
        _bank = bank;
        _plain = backend.IsReference;
        _features = _layout.FeatureCount;
        _outputCount = _layout.Patches.OutputSize;
        int nodes = _layout.Reservoir.Size;
        if (bank.IsSingle)
            _single = new(_layout.ReadoutCount, _outputCount, nodes);
        else if (!_plain && _layout.Patches.Count == 1 && PackedReadout.IsFaster(_outputCount, nodes, bank.Lanes))
            _packed = new(_outputCount, nodes);

        _outputs = Buffers(bank.Threads, (long)(_packed?.OutputRows ?? _outputCount) * bank.Lanes);
        _singleOutputs = Buffers(bank.IsSingle ? bank.Threads : 0, (long)(_single?.OutputRows ?? 0) * bank.Stride);
    }

    /// <summary>Whether the weights have changed since <see cref="Pack"/>.</summary>
    public bool IsStale => _packedVersion != _hybrid.ReadoutVersion;

    public void Pack()
    {
        _packed?.Pack(_hybrid.Readout, _features);
        _single?.Pack(_hybrid.Readout, _features);
        _packedVersion = _hybrid.ReadoutVersion;
    }

    /// <summary>A row of members for each of the patch's outputs. The worker's next call overwrites them.</summary>
    public unsafe Span<double> Of(int patch, int worker, ReadOnlySpan<double> direct)
    {
        int lanes = _bank.Lanes;
        int readout = _layout.Shared ? 0 : patch;
        ReadOnlySpan<double> weights = _hybrid.Readout[(readout * _outputCount * _features)..];
        Span<double> workspace = _outputs[worker].Span;
        Span<double> outputs = workspace[..(_outputCount * lanes)];
        if (_single is not null)
        {
            fixed (double* states = _bank[patch], products = _singleOutputs[worker], rows = outputs)
            {
                _single.Multiply(readout, states, products, _bank.Stride);
                Singles.Widen(products, _outputCount, _bank.Stride, rows, lanes);
            }
        }
        else
        {
            workspace.Clear();
            if (_packed is null)
                Readout.AddProduct(weights, _features, _bank[patch], outputs, lanes, _plain);
            else
                _packed.AddProduct(_bank[patch], workspace, lanes);
        }

        Readout.AddProduct(weights[_layout.Reservoir.Size..], _features, direct, outputs, lanes, _plain);
        return outputs;
    }

    private static AlignedBuffer[] Buffers(int count, long length) =>
        [.. Enumerable.Range(0, count).Select(_ => new AlignedBuffer(length))];
}
