namespace MlDaFast;

/// <summary>One rank's slab: its own variables, its halos, and the readings that lie in either.</summary>
internal sealed unsafe class SlabDomain : Domain
{
    private readonly Stretch _owned;
    private readonly Stretch _held;
    private readonly Transfer[] _sends;
    private readonly Transfer[] _receives;
    private readonly bool[] _ownsReading;

    public SlabDomain(Communicator communicator, Slabs slabs, Measurement measurement)
        : base(slabs.Grid.Variables, slabs.Grid)
    {
        int rank = communicator.Rank;
        Grid whole = slabs.Grid;
        Communicator = communicator;
        Slabs = slabs;
        _owned = slabs.Owned[rank];
        _held = slabs.Held[rank];
        FirstOwned = LocalIndex(_owned.First);

        // On a periodic grid the slab's own ends join too. What crosses that seam stays in the halos, which are then replaced.
        int slices = _held.Count / slabs.SliceVariables;
        Grid = whole.Height > 1
            ? new(whole.Width, slices, whole.Fields, whole.Periodic, whole.Uniform)
            : new(slices, 1, whole.Fields, whole.Periodic, whole.Uniform);

        int[] others = [.. Enumerable.Range(0, communicator.Size).Where(other => other != rank)];
        _sends =
        [
            .. others.SelectMany(other => slabs.Overlap(rank, other).Select(run => new Transfer(other, LocalIndex(run.First), run.Count))),
        ];
        _receives =
        [
            .. others.SelectMany(other => slabs.Overlap(other, rank).Select(run => new Transfer(other, LocalIndex(run.First), run.Count))),
        ];

        int VariableUnder(int reading)
        {
            GridPoint position = measurement.PositionOf(reading, whole)!.Value;
            return LocalIndex(whole.VariableAt((int)Math.Floor(position.X), (int)Math.Floor(position.Y), 0));
        }

        WholeReadings = measurement.Count;
        Readings = [.. Enumerable.Range(0, WholeReadings).Where(reading => VariableUnder(reading) >= 0)];
        _ownsReading = Array.ConvertAll(Readings, reading => Owns(VariableUnder(reading)));
    }

    public Communicator Communicator { get; }

    public Slabs Slabs { get; }

    /// <summary>The grid of the variables that are held.</summary>
    public Grid Grid { get; }

    /// <summary>Each local reading's index in the whole measurement.</summary>
    public int[] Readings { get; }

    public int WholeReadings { get; }

    public bool HoldsAll => _held.Count == WholeVariables;

    public override bool IsSplit => true;

    public override int FirstOwned { get; }

    public override int OwnedCount => _owned.Count;

    public override bool OwnsReading(int reading) => _ownsReading[reading];

    public override int WholeIndex(int local) =>
        local < WholeVariables - _held.First ? _held.First + local : local - (WholeVariables - _held.First);

    public override int LocalIndex(int whole) => Slabs.IndexIn(_held, whole);

    public override void RequireReach(double points, string need)
    {
        if (points > Slabs.Halo && Slabs.Held.Any(held => held.Count < WholeVariables))
        {
            Require.Fail(
                FormattableString.Invariant($"{need} would reach {points} grid points, but the halos hold {Slabs.Halo}. ") +
                "Split the problem with the settings that it is run with.");
        }
    }

    public override void Exchange(Ensemble states)
    {
        fixed (double* values = states)
        {
            for (nint copy = 0; copy < states.Variables; copy += _held.Count)
                Communicator.Exchange(values + copy * states.Stride, _sends, values + copy * states.Stride, _receives, states.Stride);
        }
    }

    public override void Sum(Span<double> values) => Communicator.Sum(values);

    public override double[] Gather(ReadOnlySpan<double> part) => Communicator.Gather(part, toAll: true);

    public override double[] GatherToFirst(ReadOnlySpan<double> part) => Communicator.Gather(part, toAll: false);

    public override double[] GatherReadings(double[] values)
    {
        IEnumerable<int> owned = Enumerable.Range(0, values.Length).Where(OwnsReading);
        double[] pairs = GatherToFirst([.. owned.SelectMany(reading => (double[])[Readings[reading], values[reading]])]);
        double[] whole = new double[pairs.Length / 2];
        for (int at = 0; at < pairs.Length; at += 2)
            whole[(int)pairs[at]] = pairs[at + 1];
        return whole;
    }
}
