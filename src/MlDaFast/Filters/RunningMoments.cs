namespace MlDaFast;

/// <summary>Each column's mean, standard deviation and extremes.</summary>
internal sealed record Moments(double[] Mean, double[] Deviation, double[] Lowest, double[] Highest)
{
    public void Export(Snapshot snapshot, Domain? domain)
    {
        double[] Whole(double[] values) => domain?.GatherToFirst(values.AsSpan(domain.FirstOwned, domain.OwnedCount)) ?? [.. values];
        snapshot.Add("mean", Whole(Mean));
        snapshot.Add("deviation", Whole(Deviation));
        snapshot.Add("lowest", Whole(Lowest));
        snapshot.Add("highest", Whole(Highest));
    }

    public static Moments Import(Snapshot snapshot, int columns)
    {
        double[] deviation = snapshot.Array("deviation", columns);
        return Array.TrueForAll(deviation, value => value > 0)
            ? new(snapshot.Array("mean", columns), deviation, snapshot.Array("lowest", columns), snapshot.Array("highest", columns))
            : throw snapshot.Invalid("deviation", "is not above zero");
    }
}

/// <summary>Gathers <see cref="Moments"/> one row at a time (Welford's method), passing over values that are not finite.</summary>
internal sealed class RunningMoments(int columns)
{
    private readonly Column[] _columns = [.. Enumerable.Repeat(Column.Empty, columns)];

    public static Moments Of(Series rows, Model? model = null)
    {
        var moments = new RunningMoments(rows.Columns);
        for (int row = 0; row < rows.Rows; row++)
            moments.Add(rows[row]);
        return moments.Summarise(model);
    }

    public void Add(ReadOnlySpan<double> row)
    {
        for (int i = 0; i < row.Length; i++)
        {
            if (double.IsFinite(row[i]))
                _columns[i].Add(row[i]);
        }
    }

    /// <summary>The moments so far. Given a model on a uniform grid, all points of a field are pooled.</summary>
    public Moments Summarise(Model? model = null)
    {
        Column[] summary = model?.WholeGrid is { Uniform: true } grid ? Pool(model.Domain, grid.Fields) : _columns;
        return new(
            Array.ConvertAll(summary, column => column.Mean),
            Array.ConvertAll(summary, column => column.Deviation),
            Array.ConvertAll(summary, column => column.Count > 0 ? column.Lowest : 0),
            Array.ConvertAll(summary, column => column.Count > 0 ? column.Highest : 0));
    }

    private Column[] Pool(Domain domain, int fields)
    {
        var pooled = new Column[fields];
        for (int field = 0; field < fields; field++)
        {
            Column own = Column.Empty;
            for (int i = domain.FirstOwned; i < domain.FirstOwned + domain.OwnedCount; i++)
            {
                if (domain.WholeIndex(i) % fields == field)
                    own.Merge(_columns[i]);
            }

            pooled[field] = Column.Empty;
            foreach (double[] part in domain.Gather([own.Count, own.Mean, own.Squares, own.Lowest, own.Highest]).Chunk(5))
                pooled[field].Merge(new Column(part[0], part[1], part[2], part[3], part[4]));
        }

        return [.. Enumerable.Range(0, _columns.Length).Select(i => pooled[domain.WholeIndex(i) % fields])];
    }

    private record struct Column(double Count, double Mean, double Squares, double Lowest, double Highest)
    {
        public static Column Empty => new(0, 0, 0, double.PositiveInfinity, double.NegativeInfinity);

        /// <summary>Always above zero, as others divide by it: a constant column gets a small share of its size, or else 1.</summary>
        public readonly double Deviation =>
            Math.Sqrt(Squares / Count) is double deviation && deviation > 1e-12 * Math.Abs(Mean) && double.IsFinite(deviation) ? deviation
            : Mean != 0 ? 0.01 * Math.Abs(Mean) : 1;

        public void Add(double value)
        {
            double change = value - Mean;
            Mean += change / ++Count;
            Squares += change * (value - Mean);
            Lowest = double.MinNative(Lowest, value);
            Highest = double.MaxNative(Highest, value);
        }

        public void Merge(Column other)
        {
            if (other.Count == 0)
                return;
            double change = other.Mean - Mean;
            double share = other.Count / (Count + other.Count);
            Squares += other.Squares + change * change * Count * share;
            Mean = Mean + change * share;
            Count = Count + other.Count;
            Lowest = Math.Min(Lowest, other.Lowest);
            Highest = Math.Max(Highest, other.Highest);
        }
    }
}
