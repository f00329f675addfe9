namespace MlDaFast.Files;

/// <summary>What is wanted of a file that a <see cref="TableCodec"/> opens, and the limit on what it may unpack to.</summary>
public sealed class TableRequest
{
    private readonly TableFormat _format;
    private readonly Action<string>? _warn;
    private readonly Unpacking _unpacking;
    private readonly Resources _resources;

    internal TableRequest(string name, IReadOnlyList<string> columns, TableFormat format, Resources resources, Action<string>? warn)
    {
        Name = name;
        Columns = columns;
        _format = format;
        _unpacking = format.Unpacking!;
        _resources = resources;
        _warn = warn;
    }

    /// <summary>What messages call the file.</summary>
    public string Name { get; }

    /// <summary>The columns that are wanted, besides the time and the run.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>The columns that the problem names for the time.</summary>
    public IReadOnlyList<string> TimeColumns => _format.Time ?? [];

    /// <summary>The column that the problem names for the run.</summary>
    public string? RunColumn => _format.Run;

    /// <summary>The names that the problem gives to the columns of a table that has none.</summary>
    public IReadOnlyList<string>? Header => _format.Columns;

    /// <summary>The sheet, group or member that the problem names.</summary>
    public string? Sheet => _format.Sheet;

    /// <summary>The arrays that the problem names as the fields of the model's grid.</summary>
    public IReadOnlyList<string>? Fields => _format.Fields;

    /// <summary>The model whose variables the columns may be.</summary>
    public Model? Model => _format.Model;

    /// <summary>An exception that names the file.</summary>
    public InvalidDataException Error(string fault) => new Place(Name).Error(fault);

    /// <summary>Tells the user of a choice that might have been meant otherwise.</summary>
    public void Warn(string message) => _warn?.Invoke($"{Name}: {message}");

    /// <summary>Keeps a resource open until the table has been read, and then closes it.</summary>
    public T Keep<T>(T resource)
        where T : IDisposable => _resources.Add(resource);

    /// <summary>Counts bytes that are about to be unpacked.</summary>
    /// <exception cref="InvalidDataException">They pass the file's limit.</exception>
    public void Charge(double bytes) => _unpacking.Charge(bytes);

    /// <summary>Copies all that a decompressing stream gives into one that can seek, in a temporary file if it is large.</summary>
    /// <exception cref="InvalidDataException">It passes the file's limit.</exception>
    public Stream Unpack(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return Keep(_unpacking.Unpack(stream));
    }

    /// <summary>Whether a table has the wanted columns, so that one of several sheets or members can be chosen.</summary>
    public bool Fits(TableSource source)
    {
        ArgumentNullException.ThrowIfNull(source);
        try
        {
            source.Open(Columns, _format, warn: null).Dispose();
            return true;
        }
        catch (InvalidDataException) when (!_unpacking.IsSpent)
        {
            return false;
        }
    }
}
