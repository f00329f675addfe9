using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>States, the model's forecasts from them and known inputs, each as rows <paramref name="stride"/> apart.</summary>
internal readonly ref struct Drive(ReadOnlySpan<double> states, ReadOnlySpan<double> forecasts, ReadOnlySpan<double> inputs, int stride)
{
    public readonly ReadOnlySpan<double> States = states, Forecasts = forecasts, Inputs = inputs;
    public readonly int Stride = stride;
}

/// <summary>A hybrid's memory: the reservoir state of every patch and every member.</summary>
internal sealed class ReservoirBank
{
    private readonly HybridLayout _layout;
    private readonly Backend _backend;
    private readonly int _members, _slotLength;
    private readonly AlignedBuffer _slots;
    private readonly AlignedBuffer[] _gathered;

    /// <summary>Each patch's slot and then each worker's spare one. A step writes to the spare and swaps, so nothing is copied.</summary>
    private readonly int[] _slotOf;

    public ReservoirBank(HybridLayout layout, int members, Backend backend)
    {
        (_layout, _members, _backend) = (layout, members, backend);
        (Lanes, Threads) = (members == 1 ? 1 : AlignedBuffer.Pad(members), Math.Min(backend.Threads, layout.Patches.Count));
        _slotLength = AlignedBuffer.Pad(Require.ArrayLength((long)layout.Reservoir.Size * Lanes));
        _slotOf = [.. Enumerable.Range(0, layout.Patches.Count + Threads)];
        _slots = new AlignedBuffer((long)_slotOf.Length * _slotLength);
        _gathered = [.. Enumerable.Range(0, Threads).Select(_ => new AlignedBuffer((long)layout.GatheredCount * Lanes))];
    }

    /// <summary>The values in a row: a lone member is stored densely, and vectorised across nodes instead.</summary>
    public int Lanes { get; }

    /// <summary>The workers that may advance patches at once.</summary>
    public int Threads { get; }

    public Span<double> this[int patch] => _slots.Span.Slice(_slotOf[patch] * _slotLength, _layout.Reservoir.Size * Lanes);

    /// <summary>Steps one patch's reservoir, and returns its direct features. A drive with no forecasts leaves those out.</summary>
    public ReadOnlySpan<double> Advance(int patch, int worker, in Drive drive)
    {
        Span<double> gathered = _gathered[worker].Span;
        ReadOnlySpan<int> window = _layout.Patches.Window(patch);
        Gather(drive.States, window, drive.Stride, _layout.Scaling, gathered);
        for (int input = 0; input < _layout.Model.InputCount; input++)
            Gather(drive.Inputs, [input], drive.Stride, _layout.InputScaling, gathered[((window.Length + input) * Lanes)..]);
        int driven = _layout.DriveCount * Lanes;
        if (_layout.Scaling is not null)
            gathered[(driven - Lanes)..driven].Fill(1);
        if (!_layout.Alone && !drive.Forecasts.IsEmpty)
            Gather(drive.Forecasts, _layout.Scaling is null ? _layout.Patches.Outputs(patch) : window, drive.Stride, _layout.Scaling, gathered[driven..]);

        int spare = _layout.Patches.Count + worker;
        _layout.Reservoir.Step(this[patch], gathered[..driven], this[spare], Lanes, _backend);
        (_slotOf[patch], _slotOf[spare]) = (_slotOf[spare], _slotOf[patch]);
        return gathered[(_layout.FirstDirect * Lanes)..];
    }

    /// <summary>Lets a lone member's reservoirs see one more row.</summary>
    public void Follow(ReadOnlySpan<double> state, ReadOnlySpan<double> inputs)
    {
        for (int patch = 0; patch < _layout.Patches.Count; patch++)
            Advance(patch, 0, new Drive(state, default, inputs, 1));
    }

    public void Clear() => _slots.Span.Clear();

    /// <summary>Copies a bank of as many members, or gives every member the state of a lone one.</summary>
    public void CopyFrom(ReservoirBank source)
    {
        for (int patch = 0; patch < _layout.Patches.Count; patch++)
        {
            Span<double> from = source[patch], to = this[patch];
            if (source.Lanes == Lanes)
                from.CopyTo(to);
            for (int node = 0; source.Lanes != Lanes && node < from.Length; node++)
                to.Slice(node * Lanes, Lanes).Fill(from[node]);
        }
    }

    /// <summary>Gives one member the state of a lone one.</summary>
    public void SetMember(int member, ReservoirBank source)
    {
        for (int patch = 0; patch < _layout.Patches.Count; patch++)
        {
            Span<double> from = source[patch], to = this[patch];
            for (int node = 0; node < from.Length; node++)
                to[node * Lanes + member] = from[node];
        }
    }

    public void Export(Snapshot snapshot, string name) => snapshot.Add(name, _layout.GatherPatches(patch =>
    {
        var dense = new double[_layout.Reservoir.Size * _members];
        for (int node = 0; node < _layout.Reservoir.Size; node++)
            this[patch].Slice(node * Lanes, _members).CopyTo(dense.AsSpan(node * _members));
        return dense;
    }));

    public void Import(Snapshot snapshot, string name)
    {
        int nodes = _layout.Reservoir.Size;
        double[] dense = snapshot.Array(name, (long)_layout.Patches.Count * nodes * _members);
        for (int row = 0; row < _layout.Patches.Count * nodes; row++)
            dense.AsSpan(row * _members, _members).CopyTo(this[row / nodes][(row % nodes * Lanes)..]);
    }

    private unsafe void Gather(ReadOnlySpan<double> source, scoped ReadOnlySpan<int> variables, int stride, Moments? scaling, Span<double> destination)
    {
        fixed (double* from = source, to = destination)
        {
            for (int i = 0; i < variables.Length; i++)
            {
                int variable = variables[i];
                double scale = scaling is null ? 1 : 1 / scaling.Deviation[variable], shift = scaling is null ? 0 : -scaling.Mean[variable] * scale;
                if (Lanes == 1)
                    to[i] = scale * from[(nint)variable * stride] + shift;
                else
                    Rows.ScaleAndShift(from + (nint)variable * stride, 1, Lanes, scale, &shift, to + i * Lanes);
            }
        }
    }
}
