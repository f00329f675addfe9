using System.Buffers;

namespace MlDaFast.Files;

/// <summary>The rows of a text table, as people, loggers and spreadsheets save them.</summary>
internal sealed class TextRows : RowSource
{
    private const string BlankAdvice = "Say which with data.blank_lines = \"missing\" or \"skip\".";

    private readonly LineReader _lines;
    private readonly TableFormat _format;
    private readonly Action<string>? _warn;
    private readonly Header _header;
    private readonly CellParser _parser;
    private readonly Cells _cells = new();
    private readonly int _shift;
    private readonly int _leadingBlanks;
    private readonly bool _blankIsMissing;

    // Empty lines count as rows only once a row follows them, which waits here meanwhile.
    private string? _waiting;
    private int _emptyRows;
    private long _rows;
    private long _blanks;
    private long _rowsAfterOneBlank;
    private Place? _firstBlank;
    private bool _warnedOfRemark;
    private bool _warnedOfMarkedRow;
    private Place? _firstOfLastEmpties;
    private readonly ArrayBufferWriter<char> _timeText = new();
    private string _run = "";

    public TextRows(
        Stream stream, ReadOnlySpan<byte> head, string source, IReadOnlyList<string> wanted, TableFormat format, Action<string>? warn)
    {
        ExpectedRows = stream.CanSeek ? Math.Min(CountLines(stream) + head.Length, stream.Length / wanted.Count + 1) : 0;
        _lines = new LineReader(stream, head, source, format.Encoding);
        _format = format;
        _warn = warn;
        var search = new HeaderSearch(_lines, wanted, format, warn);
        _header = search.Run();
        _parser = new CellParser(format, _header.Separator, warn);
        _waiting = search.FirstRow;
        _shift = search.Shift;
        Describe(_header);
        _blankIsMissing = !HasClock && (format.BlankIsMissing ?? _header.Width + _shift == 1);
        _emptyRows = _leadingBlanks = _blankIsMissing && _waiting is not null ? search.BlankLines : 0;
    }

    public override Place Place => _lines.Place;

    public override ReadOnlySpan<char> TimeText => _timeText.WrittenSpan;

    public override ReadOnlySpan<char> Run => _run;

    private bool IsFirstCellWanted => _shift == 0 && _header.Columns.Contains(0);

    private bool HasClock => TimeName is not null && !IsTimeGuessed;

    public override bool TryRead(Span<double> row)
    {
        if (_waiting is null && _emptyRows == 0 && TryReadNextLine(row))
            return true;
        if (_emptyRows > 0)
        {
            _emptyRows--;
            row.Fill(double.NaN);
            return true;
        }

        if (_waiting is not { } line)
        {
            if (_firstOfLastEmpties is { } place && !_format.IsLive && _format.BlankIsMissing != false)
            {
                _warn?.Invoke(
                    $"{place}: the rows from here to the end are empty, and count as missing readings. "
                    + "If they are only padding, remove them.");
            }

            return false;
        }

        _waiting = null;
        ReadOnlySpan<char> cells = Split(line);
        return (!(HasClock && _cells.CountFilled(cells) == 0) && TryParse(cells, row)) || TryRead(row);
    }

    public override void RequireCertainty() => _parser.RequireCertainty();

    public override int CountLeadingSpacing()
    {
        if (_format.BlankIsMissing is not null)
            return 0;
        if (_leadingBlanks == 1 && _rows > 3 && _rowsAfterOneBlank == _rows - 1 && _blanks == _rows - 1)
            throw _firstBlank!.Value.Error($"every second line is blank, which could be spacing or missing readings. {BlankAdvice}");
        return _firstBlank is null ? _leadingBlanks : 0;
    }

    /// <summary>One more than the line ends that lie ahead, in any encoding. It leaves the stream where it was.</summary>
    private static long CountLines(Stream stream)
    {
        long start = stream.Position;
        long feeds = 0;
        long returns = 0;
        Span<byte> block = stackalloc byte[1 << 15];
        for (int count; stream.Position < stream.Length && (count = stream.Read(block)) > 0;)
        {
            feeds += block[..count].Count((byte)'\n');
            returns += block[..count].Count((byte)'\r');
        }

        stream.Position = start;
        return Math.Max(feeds, returns) + 1;
    }

    /// <summary>Reads the next row, unless empty rows come before it or there is none.</summary>
    private bool TryReadNextLine(Span<double> row)
    {
        int blanks = 0;
        int empties = 0;
        while (!(_format.IsLive && blanks + empties > 0) && _lines.TryRead(out ReadOnlySpan<char> line))
        {
            if (line.IsWhiteSpace() && !line.Contains(_header.Separator == '\t' ? '\t' : '\0'))
            {
                blanks += _blankIsMissing ? 1 : 0;
                continue;
            }

            if (Remarks.IsMarked(line) && IsRemark(line))
                continue;
            line = Split(line);

            // Spreadsheets pad a table with empty rows. Where every column is a reading, that is also how a missing row is written.
            if (_header.Width > row.Length && _cells.CountFilled(line) == 0)
            {
                empties += HasClock ? 0 : 1;
                continue;
            }

            if (blanks + empties > 0)
            {
                NoteBlanks(blanks);
                _emptyRows = blanks + empties;
                _waiting = line.ToString();
                return false;
            }

            if (TryParse(line, row))
                return true;
        }

        _emptyRows = _format.IsLive ? blanks + empties : 0;
        return false;
    }

    private bool IsRemark(ReadOnlySpan<char> line)
    {
        MarkedLine kind = Remarks.Classify(line, _header, _shift, _cells);
        if (kind == MarkedLine.RemarkLikeRow && !HasClock && !_warnedOfRemark)
        {
            _warnedOfRemark = true;
            _warn?.Invoke(Remarks.Warning(Place));
        }

        return kind != MarkedLine.Row;
    }

    private void NoteBlanks(int blanks)
    {
        _blanks += blanks;
        _rowsAfterOneBlank += blanks == 1 ? 1 : 0;
        if (blanks == 0 || _firstBlank is not null)
            return;
        _firstBlank = Place with { Line = Place.Line - blanks };
        if (_format.BlankIsMissing is null)
        {
            _warn?.Invoke(
                $"{_firstBlank}: in a table of one column, a blank line is read as a missing reading. If it is only spacing, "
                + "set data.blank_lines = \"skip\".");
        }
    }

    /// <summary>Splits a row, taking more lines while a quoted cell is open.</summary>
    private ReadOnlySpan<char> Split(ReadOnlySpan<char> line)
    {
        Place start = Place;
        for (int count = 0; !_cells.Split(line, _header.Separator); count++)
        {
            string soFar = line.ToString();
            if (count == LineReader.MostLinesInCell || !_lines.TryRead(out line))
                throw start.Error("a quotation mark opens a cell and is never closed.");
            line = $"{soFar}\n{line}";
        }

        return line;
    }

    /// <returns>False if the line only repeats the header, as a logger does when it restarts.</returns>
    private bool TryParse(ReadOnlySpan<char> line, Span<double> row)
    {
        Place place = Place;
        if (!_header.Holds(_cells, line, _shift))
            throw WrongCount();
        if (Remarks.IsMarked(line) && !_warnedOfMarkedRow && !IsFirstCellWanted && !CellParser.IsMissing(_cells.Get(line, 0)))
        {
            _warnedOfMarkedRow = true;
            _warn?.Invoke($"{place}: read as a row, although it starts like a remark. If it is one, put a space after the mark.");
        }

        for (int i = 0; i < row.Length; i++)
        {
            int column = _header.Columns[i];
            ReadOnlySpan<char> cell = _cells.Get(line, column + _shift);
            if (_parser.TryParse(cell, place, out row[i]))
                continue;
            if (!cell.SequenceEqual(_header.Names[column]))
                throw CellParser.NotANumber(cell, _header.Names[column], place);

            _warn?.Invoke($"{place}: the header is repeated, and is skipped.");
            return false;
        }

        if (TimeName is not null)
            ReadTime(line);
        if (HasRuns && _cells.Get(line, _header.RunColumn + _shift) is var run && !run.SequenceEqual(_run))
            _run = run.ToString().Replace("\"\"", "\"");
        _firstOfLastEmpties = double.IsNaN(row[0]) && _cells.CountFilled(line) == 0 ? _firstOfLastEmpties ?? place : null;
        _rows++;
        return true;
    }

    private void ReadTime(ReadOnlySpan<char> line)
    {
        _timeText.ResetWrittenCount();
        foreach (int column in _header.TimeColumns)
        {
            _timeText.Write(column == _header.TimeColumns[0] ? "" : " ");
            _timeText.Write(_cells.Get(line, column + _shift));
        }

        ReadTime(_format);
    }

    private InvalidDataException WrongCount() => Place.Error(
        $"the row has {Wording.Count(_cells.Count, "cell")}, but the header has {_header.Width}. "
        + (_header.Separator, _cells.Count < _header.Width) switch
        {
            (',', false) => "If commas are also decimal marks, quote the numbers or separate with semicolons.",
            (_, false) => "Remove the extra cells, or name them in the header.",
            (char separator, _) when Cells.IsAligned(separator) =>
                "Between spaces an empty cell cannot be seen, so write NaN for a missing value.",
            _ => "Complete or remove the row, or start the line with # if it is a remark.",
        });
}
