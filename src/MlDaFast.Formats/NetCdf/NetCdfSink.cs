using System.Runtime.InteropServices;

namespace MlDaFast.Files;

/// <summary>Writes a table as CF NetCDF. The header depends on all the rows, so they wait in a temporary file.</summary>
internal sealed class NetCdfSink(Stream output, IReadOnlyList<string> names, Grid? grid) : TableSink
{
    private readonly Stream _spool = CreateSpool();
    private readonly OutputColumn[] _columns = new OutputColumn[names.Count];
    private readonly double[] _row = new double[names.Count];
    private int _column;
    private int _rows;

    public override void Write(double value) => Add(_columns[_column].Take(value));

    public override void WriteText(string text, double number) => Add(_columns[_column].Take(text));

    public override void WriteDate(string text, double seconds, ModelCalendar? calendar) => Add(_columns[_column].Take(seconds, calendar));

    public override void Flush() => _spool.Flush();

    public override void Complete()
    {
        var layout = new CfLayout(names, _columns, grid);
        var buffered = new BufferedStream(output, 1 << 16);
        var writer = new ClassicWriter(buffered);
        OrderedDictionary<string, object> attributes = new() { ["Conventions"] = "CF-1.8", ["source"] = "MlDaFast" };
        writer.WriteHeader(_rows, layout.Dimensions, attributes, [.. layout.Fixed, .. layout.Records.Select(record => record.Variable)]);
        foreach (OutputVariable axis in layout.Fixed)
        {
            for (int point = 0; point < layout.Dimensions[axis.Name]; point++)
                writer.Write(point);
        }

        int[] order = [.. layout.Records.SelectMany(record => record.Columns)];
        _spool.Position = 0;
        for (int row = 0; row < _rows; row++)
        {
            _spool.ReadExactly(MemoryMarshal.AsBytes(_row.AsSpan()));
            foreach (int column in order)
                WriteCell(writer, _row[column], _columns[column]);
        }

        buffered.Flush();
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _spool.Dispose();
        base.Dispose(disposing);
    }

    private static void WriteCell(ClassicWriter writer, double value, in OutputColumn column)
    {
        if (column.IsText)
            writer.Write(column.Text(value), column.Width);
        else
            writer.Write(column.IsDate ? CfLayout.Store(value, column) : value);
    }

    private void Add(double value)
    {
        _row[_column++] = value;
        if (_column < _row.Length)
            return;
        _spool.Write(MemoryMarshal.AsBytes(_row.AsSpan()));
        _column = 0;
        _rows = _rows < int.MaxValue ? _rows + 1 : throw new IOException($"A NetCDF file may hold {int.MaxValue} rows at most.");
    }
}
