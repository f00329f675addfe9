namespace MlDaFast.Files;

/// <summary>Reads whole tables into plain series, with a row of NaN for each that a regular clock skips.</summary>
internal static class DataFile
{
    /// <summary>A problem's readings and known inputs, for a caller that takes them as one run with a row every dt.</summary>
    /// <exception cref="InvalidDataException">They are not that.</exception>
    public static (Series Readings, Series? Inputs) Read(Problem problem, string path, TimeLine clock, Action<string>? warn)
    {
        Recording recording = RecordedTable.Read(problem, [TableSource.FromFile(path)], clock, warn).Recording;
        string? lost = recording.RunStarts.Count > 1 ? "holds several runs" : recording.TimeStep is null ? "has uneven times" : null;
        return lost is null ? (recording.Readings, recording.Inputs) : throw new Place(path).Error(
            $"the table {lost}, which a plain series cannot show. Read it with {nameof(RecordedTable)}.{nameof(RecordedTable.Read)}.");
    }

    /// <summary>Some columns of a table beside the data, such as a truth, through all its runs.</summary>
    public static Series Read(string path, IReadOnlyList<string> columns, TableFormat format, Action<string>? warn) =>
        Read(TableSource.FromFile(path), columns, format, warn);

    /// <inheritdoc cref="Read(string, IReadOnlyList{string}, TableFormat, Action{string})"/>
    public static Series Read(TableSource source, IReadOnlyList<string> columns, TableFormat format, Action<string>? warn) =>
        Read(source, columns, format, warn, out _);

    /// <summary>The known inputs of rows to come, one every dt.</summary>
    public static Series ReadInputs(Problem problem, string path, Action<string>? warn) =>
        ReadInputs(problem, TableSource.FromFile(path), warn);

    /// <inheritdoc cref="ReadInputs(Problem, string, Action{string})"/>
    public static Series ReadInputs(Problem problem, TableSource source, Action<string>? warn)
    {
        Series inputs = Read(source, problem.Inputs, problem.Format.ForOtherTable(), warn, out bool isUneven);
        if (isUneven)
            warn?.Invoke($"{source.Name}: the times are uneven, but each row of these inputs is taken as one dt after the last.");
        InputGaps.Hold(inputs, [], problem.Inputs, new Place(source.Name));
        return inputs;
    }

    private static Series Read(
        TableSource source, IReadOnlyList<string> columns, TableFormat format, Action<string>? warn, out bool isUneven)
    {
        format = format with { IsBeside = true };
        var clock = new TimeLine(format);
        List<PlacedRun> runs = new RunPlacer(format, clock, warn).Read([source], columns);
        isUneven = clock.Cadence.IsUneven;
        if (runs is [PlacedRun only])
            return only.Values;

        var joined = new Series(RawTable.Allocate(runs.Sum(run => (long)run.Values.Rows), columns.Count, source.Name), columns.Count);
        int row = 0;
        foreach (PlacedRun run in runs)
        {
            run.Values.Values.CopyTo(joined.Slice(row, run.Values.Rows).Values);
            row += run.Values.Rows;
        }

        return joined;
    }
}
