namespace MlDaFast;

/// <summary>A run of values to send to a rank or to receive from it, as an offset and a count in some buffer.</summary>
internal readonly record struct Transfer(int Rank, int Offset, int Count);

/// <summary>
/// Collective operations that cannot be left waiting. Each begins with the same small sum, a roll call, which a rank that has
/// failed answers too, whatever the others are about to do. They all learn of it there, with no message in flight, and stop together.
/// </summary>
internal sealed unsafe class Communicator(MpiLibrary library)
{
    /// <summary>Sums this short travel in the roll call itself.</summary>
    private const int Carried = 13;

    /// <summary>Keeps the sums of the calls' signatures and of their squares exact.</summary>
    private const int Signatures = 65_521;

    private RankFailedException? _failure;

    private enum Call
    {
        Sum = 1,
        Exchange,
        Gather,
        GatherToFirst,
        Finish,
    }

    public int Rank { get; } = library.Rank;

    public int Size { get; } = library.Size;

    /// <summary>The roll calls and the bytes of exchanges so far, from which the cost on a network can be estimated.</summary>
    public (long RollCalls, long BytesSent) Traffic { get; private set; }

    public void Sum(Span<double> values)
    {
        if (values.Length <= Carried)
        {
            CallRoll(Call.Sum, values.Length, values);
            return;
        }

        double[] own = values.ToArray();
        CallRoll(Call.Sum, values.Length);
        library.Sum(own, values);
    }

    /// <summary>Makes all the transfers at once. Offsets and counts are in units of <paramref name="unit"/> doubles.</summary>
    public void Exchange(double* source, Transfer[] sends, double* destination, Transfer[] receives, int unit)
    {
        Span<nint> requests = stackalloc nint[sends.Length + receives.Length];
        CallRoll(Call.Exchange, unit);
        int started = 0;
        foreach (Transfer receive in receives)
            requests[started++] = library.StartReceive(destination + (nint)receive.Offset * unit, receive.Count * unit, receive.Rank);
        foreach (Transfer send in sends)
        {
            requests[started++] = library.StartSend(source + (nint)send.Offset * unit, send.Count * unit, send.Rank);
            Traffic = (Traffic.RollCalls, Traffic.BytesSent + (long)send.Count * unit * sizeof(double));
        }

        foreach (nint request in requests)
            library.Await(request);
    }

    /// <summary>Every rank's part, in the order of the ranks: on all of them, or on the first alone.</summary>
    public double[] Gather(ReadOnlySpan<double> part, bool toAll)
    {
        double[] lengths = new double[Size];
        lengths[Rank] = part.Length;
        Sum(lengths);
        int total = Require.ArrayLength((long)lengths.Sum());
        int[] counts = Array.ConvertAll(lengths, length => (int)length);
        int[] offsets = new int[Size];
        for (int rank = 1; rank < Size; rank++)
            offsets[rank] = offsets[rank - 1] + counts[rank - 1];

        // Whatever might fail comes before the roll call.
        double[] whole = new double[toAll || Rank == 0 ? total : 0];
        CallRoll(toAll ? Call.Gather : Call.GatherToFirst, 0);
        library.Gather(part, whole, counts, offsets, toAll);
        return whole;
    }

    /// <summary>Waits until every rank has done its work without failing.</summary>
    public void Finish() => CallRoll(Call.Finish, 0);

    /// <summary>Tells the other ranks, unless the job has failed already, and gives the failure that all agree on.</summary>
    public RankFailedException Fail(Exception cause, int status, string message)
    {
        if (library.IsBroken)
            _failure ??= new(Rank, status, $"On rank {Rank} of {Size}: {message}", cause);

        if (_failure is null)
        {
            Span<double> roll = stackalloc double[3 + Carried];
            Span<double> sums = stackalloc double[3 + Carried];
            roll.Clear();
            roll[0] = 1;
            library.Sum(roll, sums);
            ShareFailure(cause, status, message);
        }

        return _failure!;
    }

    private void CallRoll(Call call, int length, Span<double> values = default)
    {
        if (_failure is not null)
            throw _failure;
        double signature = (8L * length + (int)call) % Signatures;
        Span<double> roll = stackalloc double[3 + Carried];
        Span<double> sums = stackalloc double[3 + Carried];
        roll.Clear();
        roll[1] = signature;
        roll[2] = signature * signature;
        values.CopyTo(roll[3..]);
        library.Sum(roll, sums);
        Traffic = (Traffic.RollCalls + 1, Traffic.BytesSent);

        if (sums[0] > 0)
            ShareFailure(null, 0, "");
        else if (sums[1] != Size * roll[1] || sums[2] != Size * roll[2])
            _failure = new(0, 1, "The ranks are no longer making the same calls. Give them all the same problem, data and settings.", null);
        if (_failure is not null)
            throw _failure;
        sums.Slice(3, values.Length).CopyTo(values);
    }

    private void ShareFailure(Exception? cause, int status, string message)
    {
        double[] own = new double[2 * Size];
        double[] all = new double[2 * Size];
        own[Rank] = status;
        own[Size + Rank] = message.Length;
        library.Sum(own, all);
        int first = Array.FindIndex(all, value => value != 0);
        int failed = all.Take(Size).Count(value => value != 0);

        double[] letters = new double[(int)all[Size + first]];
        library.Sum(Rank == first ? [.. message.Select(letter => (double)letter)] : new double[letters.Length], letters);
        string place = failed == Size ? "" : $"On rank {first} of {Size}: ";
        _failure = new(first, (int)all[first], place + new string([.. letters.Select(letter => (char)letter)]), cause);
    }
}
