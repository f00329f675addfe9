namespace MlDaFast.Files;

/// <summary>The wanted columns of a table, one row at a time. The caller owns the stream.</summary>
internal abstract class RowSource : IDisposable
{
    private readonly List<IDisposable> _owned = [];

    /// <summary>Where the last row was.</summary>
    public abstract Place Place { get; }

    /// <summary>The time column's name, or null if there is none.</summary>
    public string? TimeName { get; private set; }

    /// <summary>Whether that is merely the first column, which is watched in case it is a clock with an unknown name.</summary>
    public bool IsTimeGuessed { get; private set; }

    /// <summary>The last row's time as the table spells it. It stays valid until the next row.</summary>
    public abstract ReadOnlySpan<char> TimeText { get; }

    /// <summary>The calendar that the file gives for its dates, if it is not the real one.</summary>
    public ModelCalendar? Calendar { get; protected init; }

    public bool HasRuns { get; private set; }

    /// <summary>The last row's cell of the run column; empty if there is none. It stays valid until the next row.</summary>
    public abstract ReadOnlySpan<char> Run { get; }

    /// <summary>The last row's time.</summary>
    public Moment Time { get; protected set; }

    /// <summary>About how many rows there are, rather more than fewer, so that one array can be made for them.</summary>
    public long ExpectedRows { get; protected init; }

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
    /// <exception cref="InvalidDataException">The problem names the column, and this is no time.</exception>
    protected void ReadTime(TableFormat format)
    {
        Time = format.ParseTime(TimeText);
        if (!Time.IsValid && format.Time is not null)
        {
            throw Place.Error(
                $"'{Wording.Shorten(TimeText.ToString())}' in column '{TimeName}' is not a number or a date. Correct it, "
                + "or describe it with data.time_format.");
        }
    }
}
