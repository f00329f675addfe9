namespace MlDaFast.Files;

/// <summary>Where a table comes from: a file, a stream, or columns in memory. All are read by the same rules.</summary>
public sealed class TableSource
{
    private readonly Opener _open;

    private TableSource(string name, Opener open)
    {
        ArgumentNullException.ThrowIfNull(name);
        Name = name;
        _open = open;
    }

    private delegate RowSource Opener(IReadOnlyList<string> wanted, TableFormat format, Action<string>? warn);

    /// <summary>What messages call it.</summary>
    public string Name { get; }

    /// <summary>A file, whose first bytes show its format. It is opened when it is read.</summary>
    public static TableSource FromFile(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return new(path, (wanted, format, warn) =>
        {
            FileStream file = TextInput.Open(path);
            return RowSource.Owning(file, () => TableOpener.Open(file, path, wanted, format, warn));
        });
    }

    /// <summary>The rest of a stream, which stays the caller's to close.</summary>
    /// <param name="stream">What a file would hold.</param>
    /// <param name="name">What messages call it.</param>
    public static TableSource FromStream(Stream stream, string name = "The table")
    {
        ArgumentNullException.ThrowIfNull(stream);
        return new(name, (wanted, format, warn) => TableOpener.Open(stream, name, wanted, format, warn));
    }

    /// <summary>Named columns. The time and the run are found among them by name, as in a file.</summary>
    /// <param name="columns">The columns. Those that are used must have the same length.</param>
    /// <param name="name">What messages call it.</param>
    public static TableSource FromColumns(IReadOnlyList<TableColumn> columns, string name = "The table")
    {
        ArgumentNullException.ThrowIfNull(columns);
        return new(name, (wanted, format, warn) => new ColumnRows(columns, name, wanted, format, warn));
    }

    /// <summary>The rows of a sheet, with any titles and units. Its header is found as in a text file.</summary>
    /// <param name="rows">The cells of each row, with numbers in the invariant culture and dates in ISO 8601. Null is empty.</param>
    /// <param name="name">What messages call it.</param>
    public static TableSource FromRows(IEnumerable<IReadOnlyList<string?>> rows, string name = "The table")
    {
        ArgumentNullException.ThrowIfNull(rows);
        return new(name, (wanted, format, warn) =>
        {
            var text = new SheetText(rows.GetEnumerator());
            TableFormat tabbed = format with { Separator = '\t', Decimal = null, FallbackDecimal = format.Decimal, HasTypedDates = true };
            return RowSource.Owning(text, () => TableOpener.Open(text, name, wanted, tabbed, warn));
        });
    }

    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is not a table with these columns.</exception>
    internal RowSource Open(IReadOnlyList<string> wanted, TableFormat format, Action<string>? warn) => _open(wanted, format, warn);
}
