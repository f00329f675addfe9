namespace MlDaFast.Files;

/// <summary>Puts whole tables on one clock: it surveys their times together, and then places each run's rows.</summary>
internal sealed class RunPlacer(TableFormat format, TimeLine clock, Action<string>? warn)
{
    // Gaps this long in a table this sparse come from a mistyped time, and would take hours to filter.
    private const int MostFilledRows = 10_000_000;
    private const int MostFilledPerRow = 1000;

    private readonly List<PlacedRun> _runs = [];

    /// <summary>How the last table with a clock spells its times.</summary>
    public TimeSpelling? Spelling { get; private set; }

    /// <summary>The runs that have rows. Each table starts one, but the first follows on from the clock if that is in a run.</summary>
    /// <exception cref="InvalidDataException">A table is malformed, or its times are.</exception>
    public List<PlacedRun> Read(IReadOnlyList<TableSource> sources, IReadOnlyList<string> columns)
    {
        RawTable[] tables = [.. sources.Select(source => ReadRaw(source, columns))];
        TimeColumn?[] times = [.. tables.Select(table => TimeColumn.Find(table, clock, warn))];
        Cadence numbers = Survey(tables, times, dates: false);
        Cadence dates = Survey(tables, times, dates: true);
        foreach ((int index, RawTable table) in tables.Index())
        {
            if (table.Rows == 0 && tables.Length > 1)
                throw new Place(table.Name).Error("there are too few rows: none follows the header.");
            if (index > 0)
                clock.StartRun();
            else if (format.Run is { } name && !table.HasRunColumn && !format.IsBeside && tables.Length == 1 && double.IsNaN(clock.Time))
                warn?.Invoke($"{table.Name}: there is no column '{name}', which data.run names, so the table is one run.");

            clock.BeginTable(isLive: false, tables.Length > 1 ? table.Name : null);
            Cadence before = clock.Cadence;
            TimeColumn? column = times[index];
            if (column is { IsInDoubt: true })
                clock.Forget();
            if (column is not null)
                clock.Adopt(clock.Cadence.IsUneven ? Cadence.Uneven : column.AreDates ? dates : numbers, column.AreDates, column.DayFirst);
            Place(table, column);
            clock.EndTable();
            if (column is { IsInDoubt: true } && !clock.Cadence.IsUneven)
            {
                clock.Forget();
                clock.Adopt(before, dates: true, dayFirst: null);
            }
        }

        return _runs;
    }

    private RawTable ReadRaw(TableSource source, IReadOnlyList<string> columns)
    {
        using RowSource rows = source.Open(columns, format, warn);
        return new RawTable(rows, columns.Count, warn);
    }

    private Cadence Survey(RawTable[] tables, TimeColumn?[] times, bool dates)
    {
        double[][] runs = [.. times.Where(column => column?.AreDates == dates).SelectMany(column => column!.Runs)];
        var survey = new ClockSurvey(runs, dates, clock.Format, clock.CadenceOf(dates));
        if (survey.Note is { } note && !format.IsBeside)
        {
            RawTable first = tables[Array.FindIndex(times, column => column?.AreDates == dates)];
            warn?.Invoke($"{first.Name}: the column '{first.TimeName}' {note}");
        }

        return survey.Cadence;
    }

    private void Place(RawTable table, TimeColumn? column)
    {
        var gaps = new int[table.Rows];
        var times = new double[table.Rows];
        Dictionary<string, int> starts = [];
        int seen = 0;
        foreach ((int index, Range range) in table.RunRanges.Index())
        {
            string label = table.Runs.Count > 0 ? table.Runs[index].Label : "";
            int first = range.Start.Value;
            if (!starts.TryAdd(label, first) && !format.IsBeside)
            {
                throw table.PlaceOf(first).Error(
                    $"the run '{Wording.Shorten(label)}' began on line {table.PlaceOf(starts[label]).Line}, and comes again after another. "
                    + "Sort the rows by run, and then by time.");
            }

            for (; first < range.End.Value && clock.HasSeen(label, column?.Times[first] ?? double.NaN, column?.AreDates == true); first++)
                seen++;
            if (first == range.End.Value)
                continue;

            clock.EnterRun(label);
            double timeBefore = clock.Time;
            for (int row = first; row < range.End.Value; row++)
            {
                if (column is null)
                    clock.Advance();
                else
                    gaps[row] = clock.Advance(column.Times[row], table.Moments![row].Kind, table.PlaceOf(row), warn);
                times[row] = clock.Time;
            }

            if (column is not null)
            {
                clock.NoteText(table.TimeTexts[range.End.Value - 1]);
                Spelling = clock.Spelling;
            }

            _runs.Add(Spread(table, column, first..range.End, gaps, times, followsOn: !double.IsNaN(timeBefore)));
        }

        if (table.Runs is [_, .., var last] && last.Row == table.Rows - 1 && !format.IsBeside)
            warn?.Invoke($"{table.PlaceOf(last.Row)}: the run '{Wording.Shorten(last.Label)}' has one row. If it holds totals, remove it.");
        if (seen > 0)
            warn?.Invoke($"{table.Name}: passed over {Wording.Count(seen, "row")} that the model has already seen.");
        if (gaps.Sum(gap => (long)gap) is > 0 and long skipped)
        {
            warn?.Invoke(
                $"{table.Name}: the time skips {Wording.Count(skipped, "row")}, read as missing. "
                + $"The longest gap is {Longest(table, gaps)}.");
        }
    }

    private static string Longest(RawTable table, int[] gaps)
    {
        int row = Array.IndexOf(gaps, gaps.Max());
        return $"{Wording.Count(gaps[row], "row")} before line {table.PlaceOf(row).Line}";
    }

    private PlacedRun Spread(RawTable table, TimeColumn? column, Range range, int[] gaps, double[] times, bool followsOn)
    {
        (int first, int count) = range.GetOffsetAndLength(table.Rows);
        long rows = count + gaps[range].Sum(gap => (long)gap);
        if (rows == count)
        {
            int[] own = [.. Enumerable.Range(first, count)];
            return new(table, clock.RunLabel, followsOn, table.Values.Slice(first, count), times[range], own, column);
        }

        if (rows > Math.Max(MostFilledRows, (long)MostFilledPerRow * count))
        {
            throw new Place(table.Name).Error(
                $"the time skips {Longest(table, gaps)}. Correct that row, or start another run there with data.run or a second file.");
        }

        // Each row also has a time and an origin, and is copied once more into readings and inputs.
        string source = $"{table.Name}, whose time skips {Longest(table, gaps)},";
        Limits.RequireMemory(rows * (2.0 * table.Columns + 3), $"Reading {source}", "Use fewer rows.");
        var values = new Series(RawTable.Allocate(rows, table.Columns, source), table.Columns);
        var spreadTimes = new double[rows];
        var origins = new int[rows];
        values.Values.Fill(double.NaN);
        for (int row = first, placed = 0; row < first + count; row++)
        {
            for (int ahead = gaps[row]; ahead >= 0; ahead--, placed++)
            {
                spreadTimes[placed] = times[row] - ahead * format.ModelStep;
                origins[placed] = ahead > 0 ? ~row : row;
            }

            table.Values[row].CopyTo(values[placed - 1]);
        }

        return new(table, clock.RunLabel, followsOn, values, spreadTimes, origins, column);
    }
}
