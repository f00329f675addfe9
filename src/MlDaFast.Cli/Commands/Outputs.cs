using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>A command's output files. They are opened before the work, never replace an input, and appear only when all are complete.</summary>
/// <param name="terminal">Where the table <c>-</c> goes.</param>
/// <param name="summary">What is otherwise printed there.</param>
/// <param name="inputs">The files that the command reads; null for those not given.</param>
/// <param name="writes">False to discard everything, on all but one of several processes.</param>
internal sealed class Outputs(Terminal terminal, Summary summary, IEnumerable<string?> inputs, bool writes = true) : IDisposable
{
    public const string Standard = "-";

    private static readonly string[] s_otherFormats = [".xlsx", ".xls", ".npz", ".gz", ".zip", ".nc", ".h5", ".mat", ".parquet"];

    private readonly HashSet<string> _inputs = new(inputs.Where(path => path is not (null or "" or Standard)).Select(Identify!), PathComparer);
    private readonly HashSet<string> _outputs = new(PathComparer);
    private readonly List<TableWriter> _tables = [];
    private readonly List<AtomicFile> _files = [];
    private readonly List<Stream> _live = [];

    private static StringComparer PathComparer => OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;

    /// <summary>Opens a table, or gives null for an option that was not given.</summary>
    /// <param name="path">The file, or <c>-</c>.</param>
    /// <param name="columns">Its header.</param>
    /// <param name="isLive">Whether others read it as it grows, so that it is written in place.</param>
    public TableWriter? Table(string? path, IReadOnlyList<string> columns, bool isLive = false)
    {
        if (path is null)
            return null;
        if (s_otherFormats.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
            throw new ArgumentException($"'{path}' would hold CSV, whatever its name says. End the name with .csv or .npy.");
        if (path == Standard)
            summary.Silence();
        Claim(path);
        _tables.Add(!writes ? new TableWriter(Stream.Null, columns)
            : path == Standard ? new TableWriter(terminal.OutBytes, columns)
            : isLive ? new TableWriter(OpenLive(path), columns)
            : new TableWriter(path, columns));
        return _tables[^1];
    }

    /// <summary>Opens any other file, or gives null for an option that was not given.</summary>
    /// <param name="path">The file.</param>
    /// <param name="updates">An input that it is allowed to replace.</param>
    public Stream? File(string? path, string? updates = null)
    {
        if (path is null)
            return null;
        if (path == Standard)
            throw new ArgumentException("Only a table can go to standard output. Name a file in place of '-'.");
        Claim(path, updates);
        if (!writes)
            return Stream.Null;
        _files.Add(new AtomicFile(path));
        return _files[^1].Stream;
    }

    public void Commit()
    {
        // A full disk should show before the first file takes its name.
        _tables.ForEach(table => table.Flush());
        _files.ForEach(file => file.Stream.Flush());
        _tables.ForEach(table => table.Commit());
        _files.ForEach(file => file.Commit());
    }

    public void Dispose()
    {
        foreach (IDisposable output in _tables.Concat<IDisposable>(_files).Concat(_live))
            output.Dispose();
    }

    private static string Identify(string path) => path is Standard or "" ? path : AtomicFile.Resolve(path);

    private void Claim(string path, string? updates = null)
    {
        string file = Identify(path);
        if (_inputs.Contains(file) && (updates is null || !PathComparer.Equals(file, Identify(updates))))
            throw new ArgumentException($"'{path}' is an input of this command, and would be overwritten. Choose another name for the output.");
        if (!_outputs.Add(file) && file != "/dev/null")
            throw new ArgumentException($"'{path}' is named for two outputs. Give each its own file.");
    }

    private Stream OpenLive(string path)
    {
        if (path.EndsWith(".npy", StringComparison.OrdinalIgnoreCase))
            throw new ArgumentException("Forecasts from standard input are written as they are made, which needs CSV and not .npy.");
        try
        {
            _live.Add(new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0));
            return _live[^1];
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"Cannot write '{path}': {exception.Message}", exception);
        }
    }
}
