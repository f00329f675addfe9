using System.Globalization;

namespace MlDaFast.Files;

/// <summary>
/// The rows of a NumPy array. It has no names, so its columns are the wanted ones in order, unless the format names them.
/// </summary>
internal sealed class NpyRows : RowSource
{
    private const int BlockBytes = 1 << 20;

    private readonly Stream _stream;
    private readonly NpyHeader _array;
    private readonly Header _names;
    private readonly CellParser _parser;
    private readonly long _dataStart;
    private readonly int _blockRows;
    private readonly byte[] _block;
    private readonly string _source;
    private int _row;
    private double _run = double.NaN;

    public NpyRows(Stream stream, string source, IReadOnlyList<string> wanted, TableFormat format, Action<string>? warn)
    {
        _stream = stream;
        _source = source;
        try
        {
            _array = NpyHeader.Read(stream, Place);
        }
        catch (EndOfStreamException)
        {
            throw CutShort();
        }

        string[] names = format.Columns ?? [.. format.LeadingColumns(_array.Columns - wanted.Count), .. wanted];
        if (names.Length != _array.Columns)
        {
            string advice = names.Length == _array.Rows
                ? "Transpose it, so that each row is one time step."
                : "Save those columns in that order, or name them all with data.columns.";
            throw Place.Error(
                $"the array has {Wording.Count(_array.Columns, "column")}, but {names.Length} are expected: "
                + $"{Wording.List(names)}. {advice}");
        }

        long rowBytes = (long)_array.Columns * _array.Size;
        _dataStart = stream.CanSeek ? stream.Position : 0;
        if (stream.CanSeek && stream.Length - _dataStart - _array.Rows * rowBytes is not 0 and long excess)
            throw excess < 0 ? CutShort() : Continues();
        if (!stream.CanSeek && _array.IsColumnMajor)
            throw Place.Error("an array in Fortran order cannot come through a pipe. Give it as a file.");
        _names = new Header(names, wanted, format, Place).Check();
        _parser = new CellParser(format, Cells.None, warn);
        _blockRows = stream.CanSeek ? (int)Math.Max(_array.IsColumnMajor ? 16 : 1, BlockBytes / rowBytes) : 1;
        _block = new byte[Require.ArrayLength(Math.Min(_blockRows, _array.Rows) * rowBytes)];
        ExpectedRows = stream.CanSeek ? _array.Rows : 0;
        Describe(_names);
        if (_names.TimeColumns.Length > 1)
            DropTime();
    }

    /// <summary>Rows count from 1 here, like lines.</summary>
    public override Place Place => new(_source, _row);

    public override ReadOnlySpan<char> TimeText => Time.MonthFirst.ToString(CultureInfo.InvariantCulture);

    public override ReadOnlySpan<char> Run => double.IsNaN(_run) ? "" : _run.ToString(CultureInfo.InvariantCulture);

    public override bool TryRead(Span<double> row)
    {
        if (_row == _array.Rows)
            return _stream.CanSeek || _stream.ReadByte() < 0 ? false : throw Continues();
        int inBlock = _row % _blockRows;
        int rows = (int)Math.Min(_blockRows, _array.Rows - (_row - inBlock));
        if (inBlock == 0)
            ReadBlock(rows);
        _row++;
        for (int i = 0; i < row.Length; i++)
            row[i] = _parser.Screen(Cell(_names.Columns[i]), Place);
        if (TimeName is not null)
            Time = new(Cell(_names.TimeColumns[0]));
        if (HasRuns)
            _run = Cell(_names.RunColumn);
        return true;

        double Cell(int column) =>
            _array.Decode(
                _block.AsSpan((_array.IsColumnMajor ? column * rows + inBlock : inBlock * _array.Columns + column) * _array.Size));
    }

    private void ReadBlock(int rows)
    {
        int parts = _array.IsColumnMajor ? _array.Columns : 1;
        int length = rows * _array.Size * (_array.Columns / parts);
        for (int part = 0; part < parts; part++)
        {
            if (_array.IsColumnMajor)
                _stream.Position = _dataStart + (part * _array.Rows + _row) * _array.Size;
            if (_stream.ReadAtLeast(_block.AsSpan(part * length, length), length, throwOnEndOfStream: false) < length)
                throw CutShort();
        }
    }

    private InvalidDataException Continues() => new Place(_source).Error(
        "the file goes on after the array, as when a second one is appended. Save them as one, with numpy.concatenate.");

    private InvalidDataException CutShort() => new Place(_source).Error("the file ends before the array does. Copy or save it again.");
}
