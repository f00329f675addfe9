namespace MlDaFast.Files;

/// <summary>One way to read a line as a table's header, and where it puts the wanted columns.</summary>
internal sealed class Header
{
    private const int Absent = -1;
    private const int Repeated = -2;

    private readonly IReadOnlyList<string> _wanted;
    private readonly Dictionary<string, int> _exact = [];
    private Dictionary<string, int>? _loose;

    /// <param name="names">The cells of the line.</param>
    /// <param name="wanted">The columns to find.</param>
    /// <param name="format">What the problem says of the time and the run.</param>
    /// <param name="place">Where the line is.</param>
    /// <param name="markedTime">The cell that the file itself marks as its clock.</param>
    public Header(string[] names, IReadOnlyList<string> wanted, TableFormat format, Place place, int markedTime = Absent)
    {
        Names = names;
        Place = place;
        _wanted = [.. wanted, .. format.Time ?? []];
        for (int cell = 0; cell < names.Length; cell++)
            _exact[names[cell]] = _exact.ContainsKey(names[cell]) ? Repeated : cell;
        int[] cells = [.. _wanted.Select(Find)];
        Found = cells.Count(cell => cell != Absent);
        Columns = cells[..wanted.Count];
        RunColumn = format.RunNames.Select(Find).FirstOrDefault(cell => cell >= 0 && !Columns.Contains(cell), Absent);
        TimeColumns = format.Time is not null ? cells[wanted.Count..]
            : !IsComplete ? []
            : IsFree(markedTime) ? [markedTime]
            : RecogniseTime();
        IsTimeGuessed = format is { Time: null, IsLive: false, IsBeside: false } && TimeColumns is [] && FirstFree() >= 0;
        if (IsTimeGuessed)
            TimeColumns = [FirstFree()];
        Width = Array.FindLastIndex(names, name => name.Length > 0) + 1;
    }

    public string[] Names { get; }

    public Place Place { get; }

    public char Separator { get; init; }

    public bool IsCommented { get; init; }

    /// <summary>The cell of each wanted column.</summary>
    public int[] Columns { get; }

    public int[] TimeColumns { get; }

    public string? TimeName => TimeColumns.Length > 0 ? string.Join(' ', TimeColumns.Select(cell => Names[cell])) : null;

    /// <inheritdoc cref="RowSource.IsTimeGuessed"/>
    public bool IsTimeGuessed { get; }

    /// <summary>The cell of the run column; negative if there is none.</summary>
    public int RunColumn { get; }

    /// <summary>The cells up to the last that has a name.</summary>
    public int Width { get; }

    /// <summary>How many of the columns that it needs are there.</summary>
    public int Found { get; }

    public bool IsComplete => Found == _wanted.Count;

    /// <summary>Whether a line that was split into <paramref name="cells"/> has as many as a row needs, and no more.</summary>
    public bool Holds(Cells cells, ReadOnlySpan<char> line, int shift) =>
        cells.Count >= Width + shift && (cells.Count <= Names.Length + shift || cells.CountFilled(line) <= Names.Length + shift);

    /// <exception cref="InvalidDataException">A column is absent, or it is not clear which one is meant.</exception>
    public Header Check()
    {
        string[] absent = [.. _wanted.Where(name => Find(name) == Absent)];
        if (absent.Length > 0)
        {
            throw Place.Error(
                $"there is no column '{Wording.Shorten(absent[0])}'{(absent.Length > 1 ? $", nor {Wording.List(absent[1..])}" : "")}. "
                    + $"The header has: {Wording.List(Names)}."
                + $"{Wording.Nearest(absent[0], Names.Except(_wanted), "one")} Rename the column, or give its name in the problem file.");
        }

        HashSet<int> taken = [];
        return _wanted.Take(Columns.Length).FirstOrDefault(name => !taken.Add(Find(name))) is { } shared
            ? throw Place.Error(
                $"one column matches both '{shared}' and another name that differs from it only in case. Give each its own column.")
            : _wanted.FirstOrDefault(name => Find(name) == Repeated) is { } repeated
            ? throw Place.Error($"more than one column is called '{repeated}'. Rename or remove the others.")
            : this;
    }

    /// <summary>A name without its unit, as in "x (m)", and without the apostrophe that keeps it text in a spreadsheet.</summary>
    private static string Loosen(string name) =>
        (name is [.., ')' or ']'] && name.LastIndexOfAny(['(', '[']) is > 0 and int bracket ? name[..bracket] : name).TrimStart('\'').Trim()
            .Replace('\u00A0', ' ');

    private bool IsFree(int cell) => cell >= 0 && cell != RunColumn && !Columns.Contains(cell);

    /// <summary>The first column, or the one after the run's, if it has a name and no other use.</summary>
    private int FirstFree()
    {
        int cell = RunColumn == 0 ? 1 : 0;
        return cell < Names.Length && Names[cell].Length > 0 && IsFree(cell) ? cell : Absent;
    }

    private int[] RecogniseTime()
    {
        int[]? usual = TimeNames.Usual.Select(names => Array.ConvertAll(names, Find)).FirstOrDefault(cells => cells.All(IsFree));

        // Beside a column such as time_s, a capital T is a temperature.
        if (usual is not null && !(usual is [int only] && Loosen(Names[only]) == "T"))
            return usual;
        HashSet<int> taken = [.. Columns, RunColumn];
        int like = Enumerable.Range(0, Names.Length)
            .FirstOrDefault(cell => !taken.Contains(cell) && TimeNames.IsLikeTime(Names[cell]), Absent);
        return like >= 0 ? [like] : usual ?? [];
    }

    private int Find(string name)
    {
        if (_exact.TryGetValue(name, out int cell))
            return cell;
        if (_loose is null)
        {
            _loose = new(StringComparer.OrdinalIgnoreCase);
            for (cell = 0; cell < Names.Length; cell++)
            {
                foreach (string key in (ReadOnlySpan<string>)[Names[cell], Loosen(Names[cell])])
                    _loose[key] = _loose.GetValueOrDefault(key, cell) == cell ? cell : Repeated;
            }
        }

        return _loose.GetValueOrDefault(name.Trim(), Absent);
    }
}
