namespace MlDaFast;

/// <summary>
/// Steps a model that is not known to be local, such as a spectral one. The ranks trade their slabs of all
/// the members for the whole of a few, step those, and trade back, so none holds the whole ensemble.
/// </summary>
internal sealed unsafe class TransposingStepper : Stepper
{
    private readonly SlabDomain _domain;
    private readonly int _rank;
    private readonly int _ranks;
    private readonly Transfer[] _ownedOut;
    private readonly Transfer[] _ownedIn;
    private readonly Transfer[] _heldOut;
    private readonly Transfer[] _heldIn;
    private readonly double[] _slabBuffer;
    private readonly double[] _wholeBuffer;

    /// <summary>Null on a rank that has no member to step.</summary>
    private readonly Share? _share;

    public TransposingStepper(Model slab, Model whole, SlabDomain domain, int members, Backend? backend)
        : base(slab, members)
    {
        _domain = domain;
        _rank = domain.Communicator.Rank;
        _ranks = domain.Communicator.Size;
        int own = MemberCount(_rank);
        if (own > 0)
            _share = new(whole.CreateStepper(own, backend), new Ensemble(whole.Dimension, own), new StepInterval(whole, own));

        _ownedOut = Consecutive(rank => (long)domain.OwnedCount * MemberCount(rank));
        _ownedIn = Consecutive(rank => (long)domain.Slabs.Owned[rank].Count * own);
        _heldOut = Consecutive(rank => (long)domain.Slabs.Held[rank].Count * own);
        _heldIn = Consecutive(rank => (long)slab.Dimension * MemberCount(rank));
        _slabBuffer = new double[_heldIn.Sum(transfer => transfer.Count)];
        _wholeBuffer = new double[_heldOut.Sum(transfer => transfer.Count)];
    }

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        CollectMembers(states);
        if (_share is not null)
        {
            if (_share.Interval.Inputs is { } ownInputs)
                CopyOwnMembers(inputs!, ownInputs);

            _share.Stepper.Step(_share.States, _share.Interval.Inputs);
        }

        ReturnSlabs(states);
    }

    protected override void AdvanceCore(Ensemble states, StepInterval interval)
    {
        CollectMembers(states);
        if (_share is not null)
        {
            CopyOwnMembers(interval.Values, _share.Interval.Values);
            _share.Stepper.Advance(_share.States, _share.Interval);
        }

        ReturnSlabs(states);
    }

    private static void Pack(Ensemble source, Stretch variables, int firstMember, int members, Span<double> packed)
    {
        for (int i = 0, variable = variables.First; i < variables.Count; i++)
        {
            source[variable].Slice(firstMember, members).CopyTo(packed[(i * members)..]);
            variable = variable + 1 < source.Variables ? variable + 1 : 0;
        }
    }

    private static void Unpack(ReadOnlySpan<double> packed, Ensemble destination, int firstMember, int members)
    {
        for (int variable = 0; variable < destination.Variables; variable++)
            packed.Slice(variable * members, members).CopyTo(destination[variable][firstMember..]);
    }

    private void CollectMembers(Ensemble states)
    {
        var owned = new Stretch(_domain.FirstOwned, _domain.OwnedCount);
        foreach (Transfer to in _ownedOut)
            Pack(states, owned, FirstMember(to.Rank), MemberCount(to.Rank), _slabBuffer.AsSpan(to.Offset));

        fixed (double* slabBuffer = _slabBuffer, wholeBuffer = _wholeBuffer)
            _domain.Communicator.Exchange(slabBuffer, _ownedOut, wholeBuffer, _ownedIn, unit: 1);

        if (_share is not null)
            Unpack(_wholeBuffer, _share.States, 0, _share.States.Members);
    }

    private void ReturnSlabs(Ensemble states)
    {
        foreach (Transfer to in _heldOut)
            Pack(_share!.States, _domain.Slabs.Held[to.Rank], 0, _share.States.Members, _wholeBuffer.AsSpan(to.Offset));

        fixed (double* slabBuffer = _slabBuffer, wholeBuffer = _wholeBuffer)
            _domain.Communicator.Exchange(wholeBuffer, _heldOut, slabBuffer, _heldIn, unit: 1);

        foreach (Transfer from in _heldIn)
            Unpack(_slabBuffer.AsSpan(from.Offset), states, FirstMember(from.Rank), MemberCount(from.Rank));
    }

    private void CopyOwnMembers(Ensemble all, Ensemble own)
    {
        for (int row = 0; row < own.Variables; row++)
            all[row].Slice(FirstMember(_rank), own.Members).CopyTo(own[row]);
    }

    private int FirstMember(int rank) => (int)((long)rank * Members / _ranks);

    private int MemberCount(int rank) => FirstMember(rank + 1) - FirstMember(rank);

    /// <summary>A transfer for each rank that has anything to trade, one after another in a buffer.</summary>
    private Transfer[] Consecutive(Func<int, long> countOf)
    {
        List<Transfer> transfers = [];
        for (int rank = 0, offset = 0; rank < _ranks; rank++)
        {
            int end = Require.ArrayLength(offset + countOf(rank));
            if (end > offset)
                transfers.Add(new(rank, offset, end - offset));
            offset = end;
        }

        return [.. transfers];
    }

    /// <summary>The members that this rank steps whole.</summary>
    private sealed record Share(Stepper Stepper, Ensemble States, StepInterval Interval);
}
