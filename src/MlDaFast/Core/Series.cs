namespace MlDaFast;

/// <summary>A time series: one row per time step, stored row after row. In readings, NaN marks a missing value.</summary>
public sealed class Series
{
    private readonly Memory<double> _values;

    /// <summary>Creates a series of zeros.</summary>
    /// <exception cref="ArgumentException">A size is out of range.</exception>
    public Series(int rows, int columns)
        : this(new double[Require.ArrayLength((long)Require.AtLeast(rows, 0) * Require.AtLeast(columns, 1))], columns)
    {
    }

    /// <summary>Wraps <paramref name="values"/> without copying them.</summary>
    /// <exception cref="ArgumentException">The values do not make whole rows.</exception>
    public Series(Memory<double> values, int columns)
    {
        if (values.Length % Require.AtLeast(columns, 1) != 0)
            Require.Fail($"{values.Length} values do not make whole rows of {columns} columns.");

        _values = values;
        Rows = values.Length / columns;
        Columns = columns;
    }

    /// <summary>The number of time steps.</summary>
    public int Rows { get; }

    /// <summary>The number of values at each time step.</summary>
    public int Columns { get; }

    /// <summary>Every value, row after row.</summary>
    public Span<double> Values => _values.Span;

    /// <summary>One row.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There is no such row.</exception>
    public Span<double> this[int row] => _values.Span.Slice(Require.Index(row, Rows) * Columns, Columns);

    /// <summary>A view of some rows that shares this series' storage.</summary>
    /// <exception cref="ArgumentOutOfRangeException">They are not all in this series.</exception>
    public Series Slice(int firstRow, int rows) =>
        new(_values.Slice(Require.Index(firstRow, Rows + 1) * Columns, Require.Index(rows, Rows - firstRow + 1) * Columns), Columns);
}
