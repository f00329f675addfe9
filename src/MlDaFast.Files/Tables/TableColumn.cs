using System.Globalization;

namespace MlDaFast.Files;

/// <summary>A named column of numbers, text or dates. Derive from it to supply one that is read in pieces.</summary>
public abstract class TableColumn
{
    /// <summary>Describes the column.</summary>
    /// <param name="name">Its name, as a header would give it.</param>
    /// <param name="rows">Its length.</param>
    protected TableColumn(string name, long rows)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        Name = name;
        Rows = rows;
    }

    /// <summary>Its name, as a header would give it.</summary>
    public string Name { get; }

    /// <summary>Its length.</summary>
    public long Rows { get; }

    /// <summary>
    /// Whether its cells come from <see cref="ReadText"/>, and not from <see cref="ReadNumbers"/>. Dates are ISO 8601 text.
    /// </summary>
    public virtual bool IsText => false;

    /// <summary>Whether the file says that this is its clock, whatever it is called.</summary>
    public virtual bool IsTime => false;

    /// <summary>The calendar of its dates; null for the real one.</summary>
    public virtual ModelCalendar? Calendar => null;

    /// <summary>A column of numbers, with NaN for what is missing. They are not copied.</summary>
    public static TableColumn Of(string name, ReadOnlyMemory<double> values) => new Numbers(name, values);

    /// <summary>A column of text: labels of runs, or dates or numbers as a file would spell them. Null is missing.</summary>
    public static TableColumn Of(string name, IReadOnlyList<string?> cells)
    {
        ArgumentNullException.ThrowIfNull(cells);
        return new Texts(name, cells.Count, row => cells[row]);
    }

    /// <summary>A column of dates. Unless their kind is UTC, they are as a clock on the wall showed them.</summary>
    public static TableColumn Of(string name, IReadOnlyList<DateTime> dates)
    {
        ArgumentNullException.ThrowIfNull(dates);
        bool areDays = dates.All(date => date.TimeOfDay == TimeSpan.Zero && date.Kind != DateTimeKind.Utc);
        string pattern = areDays ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFFFFFF";
        return new Texts(
            name,
            dates.Count,
            row => dates[row].ToString(pattern, CultureInfo.InvariantCulture) + (dates[row].Kind == DateTimeKind.Utc ? "Z" : ""));
    }

    /// <summary>A column of dates with their offsets from UTC.</summary>
    public static TableColumn Of(string name, IReadOnlyList<DateTimeOffset> dates)
    {
        ArgumentNullException.ThrowIfNull(dates);
        return new Texts(name, dates.Count, row => dates[row].ToString("yyyy-MM-dd HH:mm:ss.FFFFFFFzzz", CultureInfo.InvariantCulture));
    }

    /// <summary>
    /// Fills <paramref name="values"/> from <paramref name="firstRow"/> on, with NaN for what is missing. Rows are asked for in order.
    /// </summary>
    public virtual void ReadNumbers(long firstRow, Span<double> values) => throw new NotSupportedException($"'{Name}' holds text.");

    /// <summary>One cell of a column of text; null if it is missing. Rows are asked for in order.</summary>
    public virtual string? ReadText(long row) => throw new NotSupportedException($"'{Name}' holds numbers.");

    private sealed class Numbers(string name, ReadOnlyMemory<double> all) : TableColumn(name, all.Length)
    {
        public override void ReadNumbers(long firstRow, Span<double> values) => all.Span.Slice((int)firstRow, values.Length).CopyTo(values);
    }

    private sealed class Texts(string name, int rows, Func<int, string?> cell) : TableColumn(name, rows)
    {
        public override bool IsText => true;

        public override string? ReadText(long row) => cell((int)row);
    }
}
