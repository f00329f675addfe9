using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary><c>mlda_column</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct CallerColumn
{
    private readonly byte* _name;
    private readonly nuint _rows;
    private readonly double* _numbers;
    private readonly nuint _stride;
    private readonly byte** _texts;
    private readonly int _isTime;

    public TableColumn Copy()
    {
        string name = Caller.Text(_name, "A column's name");
        int rows = Caller.Count(_rows, $"The number of rows of '{name}'");
        if (rows > 0 && (_numbers is null) == (_texts is null))
            throw new ArgumentException($"The column '{name}' must have either numbers or texts.");

        TableColumn column = _texts is null ? TableColumn.Of(name, CopyNumbers(rows)) : TableColumn.Of(name, CopyTexts(rows));
        return _isTime != 0 ? new Clock(column) : column;
    }

    private double[] CopyNumbers(int rows)
    {
        var numbers = new double[rows];
        for (int row = 0; row < rows; row++)
            numbers[row] = _numbers[(nuint)row * Math.Max(_stride, 1)];
        return numbers;
    }

    private string?[] CopyTexts(int rows)
    {
        var texts = new string?[rows];
        for (int row = 0; row < rows; row++)
            texts[row] = Caller.OptionalText(_texts[row]);
        return texts;
    }

    private sealed class Clock(TableColumn cells) : TableColumn(cells.Name, cells.Rows)
    {
        public override bool IsTime => true;

        public override bool IsText => cells.IsText;

        public override void ReadNumbers(long firstRow, Span<double> values) => cells.ReadNumbers(firstRow, values);

        public override string? ReadText(long row) => cells.ReadText(row);
    }
}
