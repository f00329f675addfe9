namespace MlDaFast;

/// <summary>A hybrid's memory: the reservoir state of every patch and every member.</summary>
internal sealed class ReservoirBank
{
    private readonly HybridLayout _layout;
    private readonly Backend _backend;
    private readonly int _members;
    private readonly int _slotLength;
    private readonly AlignedBuffer _slots;
    private readonly FeatureGatherer[] _gatherers;

    /// <summary>Each patch's slot and then each worker's spare one. A step writes to the spare and swaps, so nothing is copied.</summary>
    private readonly int[] _slotOf;

    public ReservoirBank(HybridLayout layout, int members, Backend backend)
    {
        _layout = layout;
        _members = members;
        _backend = backend;
        Lanes = members == 1 ? 1 : AlignedBuffer.Pad(members);
        Threads = Math.Min(backend.Threads, layout.Patches.Count);
        _slotLength = AlignedBuffer.Pad(Require.ArrayLength((long)layout.Reservoir.Size * Lanes));
        _slotOf = [.. Enumerable.Range(0, layout.Patches.Count + Threads)];
        _slots = new AlignedBuffer((long)_slotOf.Length * _slotLength);
        _gatherers = [.. Enumerable.Range(0, Threads).Select(_ => new FeatureGatherer(layout, Lanes))];
    }

    /// <summary>The values in a row: a lone member is stored densely, and vectorised across nodes instead.</summary>
    public int Lanes { get; }

    /// <summary>The workers that may advance patches at once.</summary>
    public int Threads { get; }

    public Span<double> this[int patch] => _slots.Span.Slice(_slotOf[patch] * _slotLength, _layout.Reservoir.Size * Lanes);

    /// <summary>The members' reservoirs in a stepper; null if it has none.</summary>
    public static ReservoirBank? Of(Stepper stepper) => (stepper as HybridStepper)?.Memory;

    /// <summary>Steps one patch's reservoir, and returns its direct features. A drive with no forecasts leaves those out.</summary>
    public ReadOnlySpan<double> Advance(int patch, int worker, in Drive drive)
    {
        Span<double> gathered = _gatherers[worker].Gather(patch, drive);
        int spare = _layout.Patches.Count + worker;
        _layout.Reservoir.Step(this[patch], gathered[..(_layout.DriveCount * Lanes)], this[spare], Lanes, _backend);
        (_slotOf[patch], _slotOf[spare]) = (_slotOf[spare], _slotOf[patch]);
        return gathered[(_layout.FirstDirect * Lanes)..];
    }

    /// <summary>Takes back the worker's last <see cref="Advance"/> in the members that were not at a tick.</summary>
    public void KeepOnly(int patch, int worker, scoped ReadOnlySpan<bool> ticks)
    {
        for (int member = 0; member < ticks.Length; member++)
        {
            if (!ticks[member])
                CopyLane(this[_layout.Patches.Count + worker][member..], this[patch][member..]);
        }
    }

    public void CopyMember(int source, int destination)
    {
        for (int patch = 0; patch < _layout.Patches.Count; patch++)
            CopyLane(this[patch][source..], this[patch][destination..]);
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

    private void CopyLane(ReadOnlySpan<double> source, Span<double> destination)
    {
        for (int node = 0; node < _layout.Reservoir.Size; node++)
            destination[node * Lanes] = source[node * Lanes];
    }
}
