namespace MlDaFast.Files;

/// <summary>The wanted columns of a table, one row at a time. The caller owns the stream.</summary>
internal abstract class RowSource : IDisposable
{
    private const int HeadLength = 4;

    private readonly List<IDisposable> _owned = [];

    /// <summary>Where the last row was.</summary>
    public abstract Place Place { get; }

    /// <summary>The time column's name, or null if there is none.</summary>
    public string? TimeName { get; private set; }

    /// <summary>Whether that is merely the first column, which is watched in case it is a clock with an unknown name.</summary>
    public bool IsTimeGuessed { get; private set; }

    /// <summary>The last row's time as the table spells it. It stays valid until the next row.</summary>
    public abstract ReadOnlySpan<char> TimeText { get; }

    public bool HasRuns { get; private set; }

    /// <summary>The last row's cell of the run column; empty if there is none. It stays valid until the next row.</summary>
    public abstract ReadOnlySpan<char> Run { get; }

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

    /// <summary>Opens rows that read from a resource, and close it with themselves.</summary>
    public static RowSource Owning(IDisposable resource, Func<RowSource> open)
    {
        try
        {
            RowSource rows = open();
            rows._owned.Add(resource);
            return rows;
        }
        catch
        {
            resource.Dispose();
            throw;
        }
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

    /// <summary>Stops reading the time column.</summary>
    public void DropTime() => TimeName = null;

    public void Dispose() => _owned.ForEach(resource => resource.Dispose());

    protected void Describe(Header header)
    {
        TimeName = header.TimeName;
        IsTimeGuessed = header.IsTimeGuessed;
        HasRuns = header.RunColumn >= 0;
    }

    /// <summary>Sets <see cref="Time"/> from <see cref="TimeText"/>.</summary>
    /// <param name="format">How dates are written, and whether the problem names the column.</param>
    /// <param name="isTyped">Whether the file has dates of its own, which come as ISO 8601 whatever the format says of text.</param>
    /// <exception cref="InvalidDataException">The problem names the column, and this is no time.</exception>
    protected void ReadTime(TableFormat format, bool isTyped)
    {
        Time = Moment.Parse(TimeText, format.TimeFormat);
        if (!Time.IsValid && isTyped && Moment.Parse(TimeText, format: null) is { IsDate: true, HasTwoReadings: false } date)
            Time = date;
        if (!Time.IsValid && format.Time is not null)
        {
            throw Place.Error(
                $"'{Wording.Shorten(TimeText.ToString())}' in column '{TimeName}' is not a number or a date. Correct it, "
                + "or describe it with data.time_format.");
        }
    }
}
