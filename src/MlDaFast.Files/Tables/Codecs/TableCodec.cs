namespace MlDaFast.Files;

/// <summary>A format of file besides text and NumPy's. Once registered, it is read wherever a table is.</summary>
public abstract class TableCodec
{
    private static readonly Lock s_lock = new();
    private static TableCodec[] s_registered = [];

    internal static IReadOnlyList<TableCodec> Registered => Volatile.Read(ref s_registered);

    /// <summary>Adds a format for the whole process. It is asked before those added earlier, and replaces one of the same type.</summary>
    public static void Register(TableCodec codec)
    {
        ArgumentNullException.ThrowIfNull(codec);
        lock (s_lock)
            Volatile.Write(ref s_registered, [codec, .. s_registered.Where(other => other.GetType() != codec.GetType())]);
    }

    /// <summary>Whether a file that starts with these bytes is in this format.</summary>
    /// <param name="head">Some two thousand bytes of a file that has them, but as few as four of a pipe.</param>
    public abstract bool Recognises(ReadOnlySpan<byte> head);

    /// <summary>Finds the table in a file.</summary>
    /// <param name="stream">The whole file. It can seek, and stays open until the table has been read.</param>
    /// <param name="request">What is wanted of it.</param>
    /// <exception cref="InvalidDataException">It is damaged, or holds no such table.</exception>
    public abstract TableSource Open(Stream stream, TableRequest request);

    /// <summary>Whether an output with this extension, such as <c>.nc</c>, is written in this format.</summary>
    public virtual bool Writes(string extension) => false;

    /// <summary>Starts to write a table.</summary>
    /// <param name="stream">Where it goes. It may be unable to seek, and stays the caller's to close.</param>
    /// <param name="columns">Its header.</param>
    /// <param name="grid">The model's grid, if it has one.</param>
    public virtual TableSink Create(Stream stream, IReadOnlyList<string> columns, Grid? grid) =>
        throw new NotSupportedException($"{GetType().Name} only reads.");
}
