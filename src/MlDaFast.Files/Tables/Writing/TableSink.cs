namespace MlDaFast.Files;

/// <summary>Takes the cells of an output table, row after row. All the cells of one column are of one kind.</summary>
public abstract class TableSink : IDisposable
{
    /// <summary>Takes the next cell, which is a number.</summary>
    public abstract void Write(double value);

    /// <summary>Takes the next cell, which is text.</summary>
    /// <param name="text">The text.</param>
    /// <param name="number">What stands for it in a format that holds only numbers.</param>
    public abstract void WriteText(string text, double number);

    /// <summary>Takes the next cell, which is a date.</summary>
    /// <param name="text">How the input would spell it.</param>
    /// <param name="seconds">The time since 1970: in UTC, if the zone is known.</param>
    /// <param name="calendar">Its calendar; null for the real one.</param>
    public virtual void WriteDate(string text, double seconds, ModelCalendar? calendar) => WriteText(text, seconds);

    /// <summary>Passes on what can be passed on before the table ends.</summary>
    public abstract void Flush();

    /// <summary>Writes all that remains, after the last row.</summary>
    public virtual void Complete() => Flush();

    /// <inheritdoc/>
    public void Dispose()
    {
        Dispose(disposing: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Frees what the sink holds, whether or not the table was completed.</summary>
    protected virtual void Dispose(bool disposing)
    {
    }

    /// <summary>A private temporary file, for a format whose header depends on all the rows. It goes when it is closed.</summary>
    protected static Stream CreateSpool() => Unpacking.TemporaryFile();
}
