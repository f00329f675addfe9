using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>A hybrid's memory: the reservoir state of every patch and every member.</summary>
internal sealed class ReservoirBank
{
    /// <summary>Enough lone reservoirs to pay for handing them to a thread.</summary>
    private const int PatchesPerItem = 256;

    private readonly HybridLayout _layout;
    private readonly Backend _backend;
    private readonly int _members;
    private readonly int _nodes;
    private readonly int _slotLength;
    private readonly int _driveCount;
    private readonly int _firstDirect;
    private readonly AlignedBuffer _slots;
    private readonly FeatureGatherer[] _gatherers;
    private readonly AlignedBuffer[] _singleDrives;

    /// <summary>Each patch's slot and then each worker's spare one. A step writes to the spare and swaps, so nothing is copied.</summary>
    private readonly int[] _slotOf;

    public ReservoirBank(HybridLayout layout, int members, Backend backend, bool isSingle = false)
    {
        _layout = layout;
        _members = members;
        _backend = backend;
        _nodes = layout.Reservoir.Size;
        _driveCount = layout.DriveCount;
        _firstDirect = layout.FirstDirect;
        IsSingle = isSingle;
        Lanes = members == 1 ? 1 : AlignedBuffer.Pad(members);
        Stride = isSingle ? Singles.StrideOf(members, wholeLines: layout.Patches.Count == 1) : Lanes;
        Threads = Math.Min(backend.Threads, layout.Patches.Count);
        _slotLength = AlignedBuffer.Pad(Require.ArrayLength((long)_nodes * Stride));
        _slotOf = [.. Enumerable.Range(0, layout.Patches.Count + Threads)];
        _slots = new AlignedBuffer((long)_slotOf.Length * _slotLength);
        HugePages.Advise(_slots.Span);
        _gatherers = [.. Enumerable.Range(0, Threads).Select(_ => new FeatureGatherer(layout, Lanes))];
        _singleDrives = [.. Enumerable.Range(0, isSingle ? Threads : 0).Select(_ => new AlignedBuffer((long)_driveCount * Stride))];
    }

    /// <summary>Whether the states are in single precision, two to a double.</summary>
    public bool IsSingle { get; }

    /// <summary>The values in a row of features: a lone member is stored densely, and vectorised across nodes instead.</summary>
    public int Lanes { get; }

    /// <summary>The doubles from one node's states to the next's.</summary>
    public int Stride { get; }

    /// <summary>The workers that may advance patches at once.</summary>
    public int Threads { get; }

    public Span<double> this[int patch] => _slots.Span.Slice(_slotOf[patch] * _slotLength, _nodes * Stride);

    private int Items => (_layout.Patches.Count - 1) / PatchesPerItem + 1;

    /// <summary>The members' reservoirs in a stepper; null if it has none.</summary>
    public static ReservoirBank? Of(Stepper stepper) => (stepper as HybridStepper)?.Memory;

    /// <summary>Steps one patch's reservoir, and returns its direct features. A drive with no forecasts leaves those out.</summary>
    public unsafe ReadOnlySpan<double> Advance(int patch, int worker, in Drive drive)
    {
        Span<double> gathered = _gatherers[worker].Gather(patch, drive);
        int spare = _layout.Patches.Count + worker;
        if (IsSingle)
        {
            fixed (double* rows = gathered, inputs = _singleDrives[worker], states = this[patch], next = this[spare])
            {
                Singles.Narrow(rows, _driveCount, Lanes, inputs, Stride);
                _layout.Reservoir.StepSingles(states, inputs, next, Stride);
            }
        }
        else
        {
            _layout.Reservoir.Step(this[patch], gathered[..(_driveCount * Lanes)], this[spare], Lanes, _backend);
        }

        (_slotOf[patch], _slotOf[spare]) = (_slotOf[spare], _slotOf[patch]);
        return gathered[(_firstDirect * Lanes)..];
    }

    /// <summary>Takes back the worker's last <see cref="Advance"/> in the members that were not at a tick.</summary>
    public void KeepOnly(int patch, int worker, scoped ReadOnlySpan<bool> ticks)
    {
        for (int member = 0; member < ticks.Length; member++)
        {
            if (!ticks[member])
                CopyLane(this, _layout.Patches.Count + worker, member, patch, member);
        }
    }

    public void CopyMember(int source, int destination)
    {
        for (int patch = 0; patch < _layout.Patches.Count; patch++)
            CopyLane(this, patch, source, patch, destination);
    }

    /// <summary>Lets a lone member's reservoirs see one more time step.</summary>
    public unsafe void Follow(ReadOnlySpan<double> state, ReadOnlySpan<double> inputs)
    {
        Require.Length(state.Length, _layout.Model.Dimension, nameof(state));
        Require.Length(inputs.Length, _layout.Model.InputCount, nameof(inputs));
        fixed (double* values = state, known = inputs)
            StructWork.Run(new Following(this, values, known), Items, Math.Min(Threads, Items));
    }

    public void Clear() => _slots.Span.Clear();

    /// <summary>Copies a bank of as many members, or gives every member the state of a lone one.</summary>
    public void CopyFrom(ReservoirBank source) => StructWork.Run(new Copying(source, this), Items, Math.Min(Threads, Items));

    /// <summary>Gives one member the state of a lone one.</summary>
    public void SetMember(int member, ReservoirBank source)
    {
        for (int patch = 0; patch < _layout.Patches.Count; patch++)
            CopyLane(source, patch, 0, patch, member);
    }

    public void Export(Snapshot snapshot, string name) => snapshot.Add(name, _layout.GatherPatches(patch =>
    {
        Span<double> slot = this[patch];
        var dense = new double[_nodes * _members];
        for (int node = 0; node < _nodes; node++)
        {
            for (int member = 0; member < _members; member++)
                dense[node * _members + member] = Get(slot, node, member);
        }

        return dense;
    }));

    public void Import(Snapshot snapshot, string name)
    {
        double[] dense = snapshot.Array(name, (long)_layout.Patches.Count * _nodes * _members);
        for (int row = 0; row < _layout.Patches.Count * _nodes; row++)
        {
            Span<double> slot = this[row / _nodes];
            for (int member = 0; member < _members; member++)
                Set(slot, row % _nodes, member, dense[row * _members + member]);
        }
    }

    private int EndOf(int item) => Math.Min((item + 1) * PatchesPerItem, _layout.Patches.Count);

    private void CopyPatch(ReservoirBank source, int patch)
    {
        if (source.Stride == Stride && source.IsSingle == IsSingle)
        {
            source[patch].CopyTo(this[patch]);
        }
        else if (source.Lanes == 1)
        {
            Spread(source[patch], this[patch]);
        }
        else
        {
            for (int member = 0; member < _members; member++)
                CopyLane(source, patch, member, patch, member);
        }
    }

    private void Spread(ReadOnlySpan<double> lone, Span<double> slot)
    {
        for (int node = 0; node < _nodes; node++)
        {
            Span<double> row = slot.Slice(node * Stride, Stride);
            if (IsSingle)
                Singles.In(row).Fill((float)lone[node]);
            else
                row.Fill(lone[node]);
        }
    }

    private void CopyLane(ReservoirBank source, int sourcePatch, int sourceMember, int patch, int member)
    {
        Span<double> from = source[sourcePatch];
        Span<double> to = this[patch];
        for (int node = 0; node < _nodes; node++)
            Set(to, node, member, source.Get(from, node, sourceMember));
    }

    private double Get(Span<double> slot, int node, int member) =>
        IsSingle ? Singles.In(slot)[2 * node * Stride + member] : slot[node * Stride + member];

    private void Set(Span<double> slot, int node, int member, double value)
    {
        if (IsSingle)
            Singles.In(slot)[2 * node * Stride + member] = (float)value;
        else
            slot[node * Stride + member] = value;
    }

    private readonly unsafe struct Following(ReservoirBank bank, double* state, double* inputs) : IParallelWork
    {
        public void Run(int item, int worker)
        {
            Model model = bank._layout.Model;
            var drive = new Drive(new(state, model.Dimension), default, new(inputs, model.InputCount), 1);
            for (int patch = item * PatchesPerItem; patch < bank.EndOf(item); patch++)
                bank.Advance(patch, worker, drive);
        }
    }

    private readonly struct Copying(ReservoirBank source, ReservoirBank destination) : IParallelWork
    {
        public void Run(int item, int worker)
        {
            for (int patch = item * PatchesPerItem; patch < destination.EndOf(item); patch++)
                destination.CopyPatch(source, patch);
        }
    }
}
