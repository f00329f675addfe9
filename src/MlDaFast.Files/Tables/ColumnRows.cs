using System.Globalization;

namespace MlDaFast.Files;

/// <summary>The rows of a table that is stored by columns. It reads a block of rows at a time from those that are wanted.</summary>
internal sealed class ColumnRows : RowSource
{
    private const int BlockValues = 1 << 17;

    private readonly IReadOnlyList<TableColumn> _columns;
    private readonly string _source;
    private readonly TableFormat _format;
    private readonly Header _header;
    private readonly CellParser _parser;
    private readonly int[] _numeric;
    private readonly double[]?[] _blocks;
    private readonly int _blockRows;
    private string _timeText = "";
    private string _run = "";
    private int _row;

    public ColumnRows(
        IReadOnlyList<TableColumn> columns, string source, IReadOnlyList<string> wanted, TableFormat format, Action<string>? warn)
    {
        _columns = columns;
        _source = source;
        int marked = Enumerable.Range(0, columns.Count).FirstOrDefault(cell => columns[cell].IsTime, -1);
        _header = new Header([.. columns.Select(column => column.Name)], wanted, format, new Place(source), marked).Check();
        Calendar = _header.TimeColumns is [int time] ? columns[time].Calendar : null;
        _format = format with { HasTypedDates = true, Calendar = Calendar ?? format.Calendar };
        _parser = new CellParser(format, Cells.None, warn);
        TableColumn first = columns[_header.Columns[0]];
        ExpectedRows = first.Rows;

        // A file of arrays may hold a `time` that belongs to others of them.
        bool isTimeApart = format.Time is null && _header.TimeColumns.Any(cell => columns[cell].Rows != first.Rows);
        if (isTimeApart && !_header.IsTimeGuessed)
            warn?.Invoke($"{source}: '{_header.TimeName}' is ignored, as it has another length than '{first.Name}'.");
        Describe(_header);
        if (isTimeApart)
            DropTime();

        int[] used = [.. _header.Columns, .. TimeName is null ? [] : _header.TimeColumns, .. HasRuns ? [_header.RunColumn] : (int[])[]];
        if (used.Select(cell => columns[cell]).FirstOrDefault(column => column.Rows != first.Rows) is { } other)
            throw Place.Error($"'{other.Name}' has {Wording.Count(other.Rows, "row")}, but '{first.Name}' has {first.Rows}.");
        _numeric = [.. used.Distinct().Where(cell => !columns[cell].IsText)];
        _blockRows = (int)Math.Clamp(BlockValues / used.Length, 1, Math.Max(first.Rows, 1));
        _blocks = new double[columns.Count][];
        foreach (int cell in _numeric)
            _blocks[cell] = new double[_blockRows];
    }

    public override Place Place => new(_source, _row);

    public override ReadOnlySpan<char> TimeText => _timeText;

    public override ReadOnlySpan<char> Run => _run;

    public override bool TryRead(Span<double> row)
    {
        if (_row == ExpectedRows)
            return false;
        int index = _row++;
        int inBlock = index % _blockRows;
        foreach (int cell in inBlock == 0 ? _numeric : [])
            _columns[cell].ReadNumbers(index, _blocks[cell].AsSpan(0, (int)Math.Min(_blockRows, ExpectedRows - index)));

        for (int i = 0; i < row.Length; i++)
        {
            int cell = _header.Columns[i];
            if (_blocks[cell] is { } block)
                row[i] = _parser.Screen(block[inBlock], Place);
            else if (!_parser.TryParse(Text(cell, index), Place, out row[i]))
                throw CellParser.NotANumber(Text(cell, index), _columns[cell].Name, Place);
        }

        if (HasRuns)
            _run = Text(_header.RunColumn, index);
        if (TimeName is not null)
        {
            _timeText = _header.TimeColumns is [int only]
                ? Text(only, index)
                : string.Join(' ', _header.TimeColumns.Select(cell => Text(cell, index)));
            ReadTime(_format);
        }

        return true;
    }

    public override void RequireCertainty() => _parser.RequireCertainty();

    private string Text(int cell, int row) => _blocks[cell]?[row % _blockRows] is { } number
        ? double.IsNaN(number) ? "" : number.ToString(CultureInfo.InvariantCulture)
        : _columns[cell].ReadText(row)?.Trim() ?? "";
}
