namespace MlDaFast.Files;

/// <summary>Reads whole tables into series, with a row of NaN for each that the time column skips.</summary>
internal static class DataFile
{
    private const int FirstGuess = 1 << 16;

    /// <summary>A problem's readings and known inputs.</summary>
    public static (Series Readings, Series? Inputs) Read(Problem problem, string path, TimeLine clock, Action<string>? warn)
    {
        using FileStream file = TextInput.Open(path);
        return Read(problem, file, path, clock, warn);
    }

    /// <inheritdoc cref="Read(Problem, string, TimeLine, Action{string})"/>
    public static (Series Readings, Series? Inputs) Read(Problem problem, Stream stream, string name, TimeLine clock, Action<string>? warn)
    {
        string[] columns = [.. problem.Columns, .. problem.Inputs];
        Series table = Read(RowSource.Open(stream, name, columns, problem.Format, warn), columns.Length, clock, warn);
        if (problem.Inputs.Count == 0)
            return (table, null);

        int count = problem.Columns.Count;
        var inputs = new Series(table.Rows, problem.Inputs.Count);
        var readings = new Series(table.Rows, count);
        for (int row = 0; row < table.Rows; row++)
        {
            HoldInputs(table[row][count..], clock, problem.Inputs, new Place(name));
            table[row][count..].CopyTo(inputs[row]);
            table[row][..count].CopyTo(readings[row]);
        }

        return (readings, inputs);
    }

    public static Series Read(string path, IReadOnlyList<string> columns, TableFormat format, Action<string>? warn)
    {
        using FileStream file = TextInput.Open(path);
        return Read(RowSource.Open(file, path, columns, format, warn), columns.Count, new TimeLine(format), warn);
    }

    /// <summary>Replaces each missing input by the last one given.</summary>
    public static void HoldInputs(Span<double> inputs, TimeLine clock, IReadOnlyList<string> names, Place place)
    {
        for (int i = 0; i < inputs.Length; i++)
        {
            if (double.IsNaN(inputs[i]))
            {
                inputs[i] = clock.HeldInputs?[i] ?? throw place.Error(
                    $"the input '{names[i]}' has no value in the first row. Later rows may leave it out, and then it holds.");
            }
        }

        inputs.CopyTo(clock.HeldInputs ??= new double[inputs.Length]);
    }

    public static Series Read(RowSource source, int columns, TimeLine clock, Action<string>? warn)
    {
        string name = source.Place.Source;
        double[] values = Allocate(source.ExpectedRows > 0 ? source.ExpectedRows + 1 : FirstGuess / columns + 1, columns, name, []);
        List<(Moment, int)>? times = source.TimeName is null ? null : new(values.Length / columns);
        int rows = 0;
        while (source.TryRead(values.AsSpan(rows * columns, columns)))
        {
            times?.Add((source.Time, source.Place.Line));
            if (++rows == values.Length / columns)
                values = Allocate(2L * rows, columns, name, values);
        }

        source.RequireCertainty();
        int spacing = source.CountLeadingSpacing();
        int[]? gaps = times is { Count: > 0 } ? clock.FindGaps(times, name, source.TimeName!, warn) : null;
        if (times is null && rows > 0)
            clock.Forget();
        long skipped = gaps?.Sum(gap => (long)gap) ?? 0;
        if (skipped == 0)
            return new Series(values.AsMemory(spacing * columns, (rows - spacing) * columns), columns);

        int longest = Array.IndexOf(gaps!, gaps!.Max());
        string where = $"{Wording.Count(gaps![longest], "row")} before line {times![longest].Item2}";
        double[] spread = Allocate(rows + skipped, columns, $"{name}, whose time skips {where},", []);
        warn?.Invoke($"{name}: the time skips {Wording.Count(skipped, "row")}, read as missing. The longest gap is {where}.");
        Array.Fill(spread, double.NaN);
        for (int row = 0, placed = 0; row < rows; row++, placed++)
            values.AsSpan(row * columns, columns).CopyTo(spread.AsSpan((placed += gaps[row]) * columns));
        return new Series(spread, columns);
    }

    private static double[] Allocate(long rows, int columns, string source, ReadOnlySpan<double> soFar)
    {
        double length = (double)rows * columns;
        Limits.RequireMemory(length, $"Reading {source}", "Use fewer rows.");
        if (length > Array.MaxLength)
            Require.Fail($"Reading {source} would give more than {Array.MaxLength} values, which is the limit. Use fewer rows.");
        double[] values = GC.AllocateUninitializedArray<double>((int)length);
        soFar.CopyTo(values);
        return values;
    }
}
