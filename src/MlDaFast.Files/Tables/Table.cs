namespace MlDaFast.Files;

/// <summary>Reads and writes series as text tables, NumPy <c>.npy</c> files, or files of a registered <see cref="TableCodec"/>.</summary>
public static class Table
{
    /// <summary>Reads the named columns, in that order, with NaN for what is missing. A <c>.npy</c> file must hold just those.</summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// A column is absent, or the table is malformed or ambiguous; the message names the line.
    /// </exception>
    public static Series Read(string path, params IReadOnlyList<string> columns)
    {
        ArgumentNullException.ThrowIfNull(columns);
        Require.AtLeast(columns.Count, 1, "The number of columns");
        return DataFile.Read(path, columns, new TableFormat(), warn: null);
    }

    /// <summary>
    /// Writes CSV whose numbers read back exactly, or <c>.npy</c> if the path ends so. The file appears whole or not at all.
    /// </summary>
    /// <exception cref="ArgumentException">There is not one name for each column.</exception>
    /// <exception cref="IOException">The file cannot be written.</exception>
    public static void Write(string path, Series series, params IReadOnlyList<string> columns)
    {
        ArgumentNullException.ThrowIfNull(series);
        ArgumentNullException.ThrowIfNull(columns);
        Require.Length(columns.Count, series.Columns, nameof(columns));
        using var writer = new TableWriter(path, columns);
        writer.Write(series.Values);
        writer.Commit();
    }
}
