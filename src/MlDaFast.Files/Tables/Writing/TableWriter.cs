namespace MlDaFast.Files;

/// <summary>Streams rows to a table: CSV, unless the path ends in <c>.npy</c> or in what a registered format writes.</summary>
internal sealed class TableWriter : IDisposable
{
    private readonly AtomicFile? _file;
    private readonly TableSink _sink;
    private readonly int _columns;
    private readonly int _timeColumn;
    private readonly Dictionary<string, double> _numbers = [];
    private long _cells;
    private double _lastTime = double.NaN;

    /// <summary>Writes a file, which appears on <see cref="Commit"/>.</summary>
    /// <param name="path">The file.</param>
    /// <param name="columns">Its header.</param>
    /// <param name="model">The model, whose grid gives fields their shape in a format that has shapes.</param>
    /// <exception cref="IOException">It cannot be written.</exception>
    public TableWriter(string path, IReadOnlyList<string> columns, Model? model = null)
    {
        _columns = columns.Count;
        _timeColumn = TimeColumnOf(columns);
        _file = new AtomicFile(path);
        try
        {
            _sink = IsNpy(path) ? new NpySink(_file.Stream, _columns)
                : CodecFor(path)?.Create(_file.Stream, columns, model?.Grid) ?? new CsvSink(_file.Stream, columns);
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    /// <summary>Writes CSV to a stream that the caller owns.</summary>
    public TableWriter(Stream stream, IReadOnlyList<string> columns)
    {
        _columns = columns.Count;
        _timeColumn = TimeColumnOf(columns);
        _sink = new CsvSink(stream, columns);
    }

    public long Rows => _cells / _columns;

    /// <summary>The clock that spells the column <c>time</c>. A format that stores dates as numbers needs its zone and its order.</summary>
    public TimeLine? Clock { get; set; }

    /// <summary>Whether a path names a format other than CSV, which cannot be read while it grows.</summary>
    public static bool IsBinary(string path) => IsNpy(path) || CodecFor(path) is not null;

    /// <summary>Whether a path names a format that has coordinates, so that it should have times although nobody asked for them.</summary>
    public static bool HasCoordinates(string? path) => path is not null && CodecFor(path) is not null;

    /// <summary>Writes the next cell. A row ends when its cells are all there.</summary>
    public void Write(double value)
    {
        _sink.Write(value);
        _cells++;
    }

    public void Write(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
            Write(value);
    }

    /// <summary>Writes a short word of our own, or its number where only numbers fit.</summary>
    public void Write(string word, int number)
    {
        _sink.WriteText(word, number);
        _cells++;
    }

    /// <summary>
    /// Writes a user's text, such as a time or the name of a run. Where only numbers fit, a date is its seconds since 1970, and other
    /// text that is no number is counted from 1 as it first appears.
    /// </summary>
    public void WriteText(string text)
    {
        if (_sink is CsvSink)
            _sink.WriteText(text, double.NaN);
        else if (_cells % _columns == _timeColumn)
            WriteTime(text);
        else
            _sink.WriteText(text, NumberOf(text));
        _cells++;
    }

    public void Flush() => _sink.Flush();

    public void Commit()
    {
        _sink.Complete();
        _file?.Commit();
    }

    public void Dispose()
    {
        _sink.Dispose();
        _file?.Dispose();
    }

    private static bool IsNpy(string path) => path.EndsWith(".npy", StringComparison.OrdinalIgnoreCase);

    private static TableCodec? CodecFor(string path) =>
        TableCodec.Registered.FirstOrDefault(codec => codec.Writes(Path.GetExtension(path)));

    private static int TimeColumnOf(IReadOnlyList<string> columns) =>
        Enumerable.Range(0, columns.Count).FirstOrDefault(column => columns[column] == "time", -1);

    private double NumberOf(string text)
    {
        if (!NumberText.TryParse(text, out double number) && !_numbers.TryGetValue(text, out number))
            _numbers.Add(text, number = _numbers.Count + 1);
        return number;
    }

    private void WriteTime(string text)
    {
        Clock ??= new TimeLine(new());
        Moment moment = Clock.Format.ParseTime(text);
        if (!moment.IsDate)
        {
            _sink.Write(moment.MonthFirst);
            return;
        }

        _lastTime = Clock.Resolve(moment, Clock.DayFirst ?? double.IsNaN(moment.MonthFirst), _lastTime, new Place("The output"));
        _sink.WriteDate(text, _lastTime, Clock.Format.Calendar);
    }
}
