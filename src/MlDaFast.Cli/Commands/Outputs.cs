using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>
/// A command's output files. They are opened before the work, never replace an input, and appear only when all are complete.
/// </summary>
/// <param name="terminal">Where the table <c>-</c> goes.</param>
/// <param name="summary">What is otherwise printed there.</param>
/// <param name="inputs">The files that the command reads; null for those not given.</param>
/// <param name="writes">False to discard everything, on all but one of several processes.</param>
internal sealed class Outputs(Terminal terminal, Summary summary, IEnumerable<string?> inputs, bool writes = true) : IDisposable
{
    public const string Standard = "-";

    private static readonly string[] s_otherFormats = [".xlsx", ".xls", ".npz", ".gz", ".zst", ".zip", ".h5", ".mat", ".parquet"];

    private readonly HashSet<string> _inputs =
        new(inputs.Where(path => path is not (null or "" or Standard)).Select(Identify!), PathComparer);

    private readonly HashSet<string> _outputs = new(PathComparer);
    private readonly List<TableWriter> _tables = [];
    private readonly List<AtomicFile> _files = [];
    private readonly List<Stream> _live = [];

    private static StringComparer PathComparer => OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;

    /// <summary>Opens a table, or gives null for an option that was not given.</summary>
    /// <param name="path">The file, or <c>-</c>.</param>
    /// <param name="columns">Its header.</param>
    /// <param name="isLive">Whether others read it as it grows, so that it is written in place.</param>
    /// <param name="model">The model whose grid a NetCDF file gets.</param>
    public TableWriter? Table(string? path, IReadOnlyList<string> columns, bool isLive = false, Model? model = null)
    {
        if (path is null)
            return null;
        if (s_otherFormats.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
            throw new ArgumentException($"'{path}' would hold CSV, whatever its name says. End the name with .csv or .npy, or with .nc.");

        Claim(path);
        _tables.Add(OpenStream(path, isLive) is { } stream ? new TableWriter(stream, columns) : new TableWriter(path, columns, model));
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

    /// <summary>A text that is the same for all the names of a file.</summary>
    private static string Identify(string path) =>
        path is Standard or "" ? path : FileStatus.Of(path)?.Identity ?? AtomicFile.Resolve(path);

    private static bool IsNullDevice(string path) =>
        PathComparer.Equals(Identify(path), Identify(OperatingSystem.IsWindows() ? "NUL" : "/dev/null"));

    /// <summary>Whether a file is the one that standard output goes to, under whatever name.</summary>
    private static bool IsStandardOutput(string path) =>
        path == Standard || (!OperatingSystem.IsWindows() && path != "" && Identify(path) == Identify("/dev/stdout"));

    private void Claim(string path, string? updates = null)
    {
        if (IsNullDevice(path))
            return;

        string file = Identify(path);
        if (_inputs.Contains(file) && (updates is null || !PathComparer.Equals(file, Identify(updates))))
        {
            throw new ArgumentException(
                $"'{path}' is an input of this command, and would be overwritten. Choose another name for the output.");
        }

        bool isStandard = IsStandardOutput(path);
        if (!_outputs.Add(isStandard ? Standard : file))
            throw new ArgumentException($"'{path}' is named for two outputs. Give each its own file.");
        if (isStandard)
            summary.Silence();
    }

    /// <summary>A stream that the table does not own, or null for a file that appears when it is complete.</summary>
    private Stream? OpenStream(string path, bool isLive)
    {
        bool isBinary = TableWriter.IsBinary(path);
        if (!writes)
            return Stream.Null;
        if (isLive && isBinary)
            throw new ArgumentException("Forecasts from standard input are written as they are made, which needs CSV, not .npy or .nc.");
        if (path == Standard || (path != "" && !isBinary && DescriptorStream.NamedBy(path) == DescriptorStream.StandardOutput))
            return terminal.OutBytes;
        if (!isLive)
            return null;

        _live.Add(AtomicFile.OpenInPlace(path));
        return _live[^1];
    }
}
