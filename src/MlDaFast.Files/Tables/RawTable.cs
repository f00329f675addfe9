namespace MlDaFast.Files;

/// <summary>The wanted columns of one whole table, row for row as it holds them, with its times and the labels of its runs.</summary>
internal sealed class RawTable
{
    private const int FirstGuess = 1 << 16;

    private readonly List<int> _lines = [];
    private readonly List<(int Row, string Label)> _runs = [];
    private readonly Place _place;
    private double[] _values;

    /// <exception cref="InvalidDataException">The table is malformed.</exception>
    public RawTable(RowSource source, int columns, Action<string>? warn)
    {
        _place = source.Place;
        Columns = columns;
        TimeName = source.TimeName;
        IsTimeGuessed = source.IsTimeGuessed;
        Calendar = source.Calendar;
        HasRunColumn = source.HasRuns;
        Moments = TimeName is null ? null : [];
        _values = Allocate(source.ExpectedRows > 0 ? source.ExpectedRows + 1 : FirstGuess / columns + 1, columns, Name);
        int merged = 0;
        while (source.TryRead(Row(Rows)))
        {
            if (TryMerge(source))
                merged++;
            else
                Add(source);
        }

        source.RequireCertainty();
        if (merged > 0)
            warn?.Invoke($"{Name}: {Wording.Count(merged, "row")} joined the row before, which has the same time and other columns.");
        int spacing = source.CountLeadingSpacing();
        Rows -= spacing;
        Values = new Series(_values.AsMemory(spacing * columns, Rows * columns), columns);
    }

    public string Name => _place.Source;

    public int Rows { get; private set; }

    public int Columns { get; }

    public Series Values { get; }

    public string? TimeName { get; }

    /// <inheritdoc cref="RowSource.IsTimeGuessed"/>
    public bool IsTimeGuessed { get; }

    public ModelCalendar? Calendar { get; }

    public bool HasRunColumn { get; }

    /// <summary>Each row's time; null if there is no such column.</summary>
    public List<Moment>? Moments { get; private set; }

    public TextList TimeTexts { get; } = new();

    /// <summary>The first row and the label of each run. It is empty if there is no run column.</summary>
    public IReadOnlyList<(int Row, string Label)> Runs => _runs;

    /// <summary>The rows of each run.</summary>
    public IEnumerable<Range> RunRanges => _runs.Count == 0
        ? [0..Rows]
        : _runs.Select((run, index) => run.Row..(index + 1 < _runs.Count ? _runs[index + 1].Row : Rows));

    /// <exception cref="ArgumentException">It would not fit in memory, or in an array.</exception>
    public static double[] Allocate(long rows, int columns, string source)
    {
        double length = (double)rows * columns;
        Limits.RequireMemory(length, $"Reading {source}", "Use fewer rows.");
        if (length > Array.MaxLength)
            Require.Fail($"Reading {source} would give more than {Array.MaxLength} values, which is the limit. Use fewer rows.");
        return GC.AllocateUninitializedArray<double>((int)length);
    }

    public Place PlaceOf(int row) => _place with { Line = row < _lines.Count ? _lines[row] : 0 };

    private Span<double> Row(int row) => _values.AsSpan(row * Columns, Columns);

    private bool StartsRun(RowSource source) =>
        HasRunColumn && (_runs.Count == 0 || !(source.Run.IsEmpty || source.Run.SequenceEqual(_runs[^1].Label)));

    private void Add(RowSource source)
    {
        bool startsRun = StartsRun(source);
        if (startsRun)
            _runs.Add((Rows, source.Run.ToString()));
        if (IsTimeGuessed && Moments is { } times && !(source.Time.IsValid && (startsRun || times is [] || Rises(times[^1], source.Time))))
        {
            Moments = null;
            source.DropTime();
        }

        Moments?.Add(source.Time);
        if (Moments is not null && !IsTimeGuessed)
            TimeTexts.Add(source.TimeText);
        if (Moments is not null || HasRunColumn)
            _lines.Add(source.Place.Line);
        if (++Rows < _values.Length / Columns)
            return;

        double[] larger = Allocate(2L * Rows, Columns, Name);
        _values.CopyTo(larger, 0);
        _values = larger;
    }

    private static bool Rises(Moment before, Moment after) => after.MonthFirst > before.MonthFirst || after.DayFirst > before.DayFirst;

    /// <summary>Sensors that log rows of their own sometimes do so at the same moment. Those rows are one.</summary>
    private bool TryMerge(RowSource source)
    {
        if (IsTimeGuessed || Moments is not [.., Moment last] || !last.IsValid || last != source.Time || StartsRun(source))
            return false;

        Span<double> earlier = Row(Rows - 1);
        Span<double> later = Row(Rows);
        bool adds = false;
        bool lacks = false;
        for (int column = 0; column < Columns; column++)
        {
            if (!double.IsNaN(earlier[column] + later[column]) && earlier[column] != later[column])
                return false;
            adds |= double.IsNaN(earlier[column]) && !double.IsNaN(later[column]);
            lacks |= !double.IsNaN(earlier[column]) && double.IsNaN(later[column]);
        }

        for (int column = 0; adds && lacks && column < Columns; column++)
            earlier[column] = double.IsNaN(earlier[column]) ? later[column] : earlier[column];
        return adds && lacks;
    }
}
