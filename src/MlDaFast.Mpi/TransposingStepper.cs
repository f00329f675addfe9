namespace MlDaFast;

/// <summary>
/// Steps a model that is not known to be local, such as a spectral one. The ranks trade their slabs of all
/// the members for the whole of a few, step those, and trade back, so none holds the whole ensemble.
/// </summary>
internal sealed unsafe class TransposingStepper : Stepper
{
    private readonly SlabDomain _domain;
    private readonly Stepper? _stepper;
    private readonly Ensemble? _wholeStates, _ownInputs;
    private readonly Transfer[] _ownedOut, _ownedIn, _heldOut, _heldIn;
    private readonly double[] _slabBuffer, _wholeBuffer;
    private readonly int _rank, _ranks;

    public TransposingStepper(Model slab, Model whole, SlabDomain domain, int members, Backend? backend)
        : base(slab, members)
    {
        (_domain, _rank, _ranks) = (domain, domain.Communicator.Rank, domain.Communicator.Size);
        int own = MemberCount(_rank);
        if (own > 0)
        {
            (_stepper, _wholeStates) = (whole.CreateStepper(own, backend), new Ensemble(whole.Dimension, own));
            _ownInputs = whole.InputCount > 0 ? new Ensemble(whole.InputCount, own) : null;
        }

        _ownedOut = Consecutive(rank => (long)domain.OwnedCount * MemberCount(rank));
        _ownedIn = Consecutive(rank => (long)domain.Slabs.Owned[rank].Count * own);
        _heldOut = Consecutive(rank => (long)domain.Slabs.Held[rank].Count * own);
        _heldIn = Consecutive(rank => (long)slab.Dimension * MemberCount(rank));
        (_slabBuffer, _wholeBuffer) =
            (new double[_heldIn.Sum(transfer => transfer.Count)], new double[_heldOut.Sum(transfer => transfer.Count)]);
    }

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        fixed (double* slabBuffer = _slabBuffer, wholeBuffer = _wholeBuffer)
        {
            foreach (Transfer to in _ownedOut)
                Pack(states, new(_domain.FirstOwned, _domain.OwnedCount), FirstMember(to.Rank), MemberCount(to.Rank), _slabBuffer.AsSpan(to.Offset));
            _domain.Communicator.Exchange(slabBuffer, _ownedOut, wholeBuffer, _ownedIn, unit: 1);
            if (_stepper is not null)
                StepOwnMembers(inputs);
            _domain.Communicator.Exchange(wholeBuffer, _heldOut, slabBuffer, _heldIn, unit: 1);
            foreach (Transfer from in _heldIn)
                Unpack(_slabBuffer.AsSpan(from.Offset), states, FirstMember(from.Rank), MemberCount(from.Rank));
        }
    }

    private static void Pack(Ensemble source, Stretch variables, int firstMember, int members, Span<double> packed)
    {
        for (int i = 0, variable = variables.First; i < variables.Count; i++, variable = variable + 1 < source.Variables ? variable + 1 : 0)
            source[variable].Slice(firstMember, members).CopyTo(packed[(i * members)..]);
    }

    private static void Unpack(ReadOnlySpan<double> packed, Ensemble destination, int firstMember, int members)
    {
        for (int variable = 0; variable < destination.Variables; variable++)
            packed.Slice(variable * members, members).CopyTo(destination[variable][firstMember..]);
    }

    private void StepOwnMembers(Ensemble? inputs)
    {
        int own = _stepper!.Members;
        Unpack(_wholeBuffer, _wholeStates!, 0, own);
        for (int input = 0; input < Model.InputCount; input++)
            inputs![input].Slice(FirstMember(_rank), own).CopyTo(_ownInputs![input]);
        _stepper.Step(_wholeStates!, _ownInputs);
        foreach (Transfer to in _heldOut)
            Pack(_wholeStates!, _domain.Slabs.Held[to.Rank], 0, own, _wholeBuffer.AsSpan(to.Offset));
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
}
