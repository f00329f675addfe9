namespace MlDaFast;

/// <summary>A run of variables, which on a periodic grid may wrap past the last.</summary>
internal readonly record struct Stretch(int First, int Count);

/// <summary>
/// Which variables each rank owns, and which it holds: those and its halos. A line is cut between
/// points and a rectangle between rows; either is called a slice. Every rank works out the same division.
/// </summary>
internal sealed class Slabs
{
    // The furthest that automatic settings look, on a line and on a rectangle.
    private const double LineHalfWidth = 12;
    private const double PlaneHalfWidth = 4;
    private const int LinePatch = 8;
    private const int PlanePatch = 4;
    private const int LineHalo = 6;
    private const int PlaneHalo = 2;

    public Slabs(Model model, Measurement measurement, HybridSettings settings, int ranks)
    {
        Grid = model.Grid ?? throw new ArgumentException(
            "Only a model on a grid can be split over ranks, and this one has none. Run it in one process, where it can use threads.");
        bool plane = Grid.Height > 1;
        int slices = plane ? Grid.Height : Grid.Width;
        SliceVariables = Grid.Variables / slices;
        if (ranks > slices)
        {
            Require.Fail(
                $"There are {ranks} ranks, but the grid has only {slices} {(plane ? "rows" : "points")} to share. Use fewer ranks.");
        }

        RequireLocal(measurement, settings, model.Dimension);

        double filterReach = 2 * (settings.Filter.Localization ?? (plane ? PlaneHalfWidth : LineHalfWidth));
        double reservoirReach = (double)(settings.Reservoir.Patch ?? (plane ? PlanePatch : LinePatch))
            + (settings.Reservoir.Halo ?? (plane ? PlaneHalo : LineHalo));
        double reach = Math.Max(Math.Max(filterReach, reservoirReach), (model as ILocalModel)?.Reach ?? 0);

        // A reading that is some function of the state may depend on any of it.
        int[] measured = [.. Enumerable.Range(0, measurement.Count).Select(measurement.Operator.VariableOf)];
        bool direct = measured.Index().All(
            reading => reading.Item >= 0 && measurement.PositionOf(reading.Index, Grid) == Grid.PointOf(reading.Item));
        Halo = direct && reach < slices ? (int)Math.Ceiling(reach) : slices;

        // The filter analyses a line's points in runs of up to eight. Cuts between runs leave every rounding as it is in one process.
        int grain = !plane && slices >= AlignedBuffer.Line * ranks ? AlignedBuffer.Line : 1;
        int Cut(int rank) => rank == ranks ? slices : (int)((long)rank * (slices / grain) / ranks) * grain;
        Stretch[] owned = new Stretch[ranks];
        Stretch[] held = new Stretch[ranks];
        for (int rank = 0; rank < ranks; rank++)
        {
            int first = Cut(rank);
            int end = Cut(rank + 1);
            owned[rank] = new(first * SliceVariables, (end - first) * SliceVariables);
            Stretch widened = Widen(first, end, slices);

            // A filter needs at least one reading, so a rank that is far from all of them holds everything.
            held[rank] = Array.Exists(measured, variable => IndexIn(widened, variable) >= 0) ? widened : new(0, Grid.Variables);
        }

        Owned = owned;
        Held = held;
    }

    public Grid Grid { get; }

    public int SliceVariables { get; }

    /// <summary>The slices that a rank holds beyond each end of its own, unless it holds them all.</summary>
    public int Halo { get; }

    public IReadOnlyList<Stretch> Owned { get; }

    public IReadOnlyList<Stretch> Held { get; }

    /// <summary>Where a variable of the whole state lies in a stretch, or −1.</summary>
    public int IndexIn(Stretch stretch, int variable)
    {
        int index = variable - stretch.First + (variable < stretch.First ? Grid.Variables : 0);
        return index < stretch.Count ? index : -1;
    }

    /// <summary>The runs of one rank's own variables that another holds. There are two where that one's halos both reach it.</summary>
    public IEnumerable<Stretch> Overlap(int owner, int holder)
    {
        Stretch owned = Owned[owner];
        Stretch held = Held[holder];
        foreach (long start in (long[])[held.First, held.First - Grid.Variables])
        {
            long first = Math.Max(start, owned.First);
            long end = Math.Min(start + held.Count, owned.First + owned.Count);
            if (first < end)
                yield return new((int)first, (int)(end - first));
        }
    }

    private Stretch Widen(int first, int end, int slices)
    {
        long from = Grid.Periodic ? first - Halo : Math.Max(first - Halo, 0);
        long to = Grid.Periodic ? (long)end + Halo : Math.Min((long)end + Halo, slices);
        return to - from >= slices
            ? new(0, Grid.Variables)
            : new((int)((from + slices) % slices) * SliceVariables, (int)(to - from) * SliceVariables);
    }

    private void RequireLocal(Measurement measurement, HybridSettings settings, int dimension)
    {
        measurement.Operator.RequireDimension(dimension);
        bool lacksPosition = Enumerable.Range(0, measurement.Count).Any(reading => measurement.PositionOf(reading, Grid) is null);
        string? obstacle = settings.Filter.Localization <= 0 ? "set filter.localization above 0"
            : settings.Filter.Kind != FilterKind.Etkf ? "use the ETKF"
            : settings.Reservoir.Patch <= 0 ? "set reservoir.patch above 0"
            : measurement.Noise.FullCovariance is not null ? "give the readings independent noise"
            : lacksPosition ? "give every reading a position"
            : null;
        if (obstacle is not null)
        {
            Require.Fail(
                $"A state that is split over ranks needs a local filter and local reservoirs: {obstacle}, or run it in one process.");
        }
    }
}
