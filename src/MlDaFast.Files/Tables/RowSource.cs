namespace MlDaFast.Files;

/// <summary>The wanted columns of a table, one row at a time. The caller owns the stream.</summary>
internal abstract class RowSource
{
    private const int HeadLength = 4;

    /// <summary>Where the last row was.</summary>
    public abstract Place Place { get; }

    /// <summary>The time column's name, or null if there is none.</summary>
    public string? TimeName { get; protected init; }

    /// <summary>The last row's time.</summary>
    public Moment Time { get; protected set; }

    /// <summary>About how many rows there are, rather more than fewer, so that one array can be made for them.</summary>
    public long ExpectedRows { get; protected init; }

    /// <summary>Opens text or NumPy data, whichever the first bytes show.</summary>
    /// <exception cref="InvalidDataException">It is not a table with these columns.</exception>
    public static RowSource Open(Stream stream, string source, IReadOnlyList<string> wanted, TableFormat format, Action<string>? warn)
    {
        Span<byte> head = stackalloc byte[HeadLength];
        head = head[..stream.ReadAtLeast(head, HeadLength, throwOnEndOfStream: false)];
        string? kind = head switch
        {
            [(byte)'P', (byte)'K', 3, 4] => "a zip archive, such as .xlsx or .npz",
            [0xD0, 0xCF, 0x11, 0xE0] => "an Excel workbook",
            [0x1F, 0x8B, ..] => "compressed with gzip",
            [0x89, (byte)'H', (byte)'D', (byte)'F'] or [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5] => "an HDF5 or NetCDF file",
            _ when head.SequenceEqual(SavedFile.Magic[..HeadLength]) => "a saved model",
            _ => null,
        };
        if (kind is not null)
            throw new Place(source).Error($"this is {kind}. Give a table as CSV or .npy.");
        return head.SequenceEqual(NpyHeader.Magic[..HeadLength])
            ? new NpyRows(stream, source, wanted, format)
            : new TextRows(stream, head, source, wanted, format, warn);
    }

    /// <summary>Reads the next row, with NaN for what is missing.</summary>
    /// <exception cref="InvalidDataException">The row is malformed.</exception>
    public abstract bool TryRead(Span<double> row);

    /// <summary>Refuses the rows so far if they could be read in two ways.</summary>
    public virtual void RequireCertainty()
    {
    }

    /// <summary>Once the whole table is read: how many of its first rows turned out to be only spacing.</summary>
    public virtual int CountLeadingSpacing() => 0;
}
