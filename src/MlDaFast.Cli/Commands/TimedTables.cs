namespace MlDaFast.Cli.Commands;

/// <summary>
/// Opens a command's tables, which begin with the columns <c>run</c> and <c>time</c> if <c>--with-time</c> asks for them.
/// </summary>
/// <param name="outputs">The command's files.</param>
/// <param name="model">The model, whose grid gives a field its shape in a format that has shapes.</param>
/// <param name="withTime">Whether that option was given.</param>
/// <param name="hasRuns">Whether the rows are of several runs.</param>
internal sealed class TimedTables(Outputs outputs, Model model, bool withTime, bool hasRuns = false)
{
    /// <summary>Opens a table with a row for each time. A format that has coordinates gets them unasked.</summary>
    public TimedTable? OpenSeries(string? path, string[] columns, bool isLive = false)
    {
        bool hasCoordinates = Files.TableWriter.HasCoordinates(path) && !columns.Contains("time");
        return Open(path, columns, isLive, withTime || (hasCoordinates && hasRuns && !columns.Contains("run")), withTime || hasCoordinates);
    }

    /// <summary>Opens any table, or gives null for an option that was not given.</summary>
    /// <exception cref="ArgumentException">It already has a column of a name that is to be added.</exception>
    public TimedTable? Open(string? path, string[] columns, bool isLive = false) => Open(path, columns, isLive, withTime, withTime);

    private TimedTable? Open(string? path, string[] columns, bool isLive, bool hasRun, bool hasTime)
    {
        if (path is null)
            return null;

        string[] added = hasRun ? ["run", "time"] : hasTime ? ["time"] : [];
        if (added.Intersect(columns).FirstOrDefault() is { } taken)
        {
            throw new ArgumentException(
                $"--with-time would add a column '{taken}', but the table has one. Rename that, or leave the option out.");
        }

        return new(outputs.Table(path, [.. added, .. columns], isLive, model)!, hasRun, hasTime);
    }
}
