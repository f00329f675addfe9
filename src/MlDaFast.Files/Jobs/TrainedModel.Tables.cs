namespace MlDaFast.Files;

// Rows that come as tables, whose time and run columns say how they follow those already seen.
public sealed partial class TrainedModel
{
    /// <summary>
    /// Takes the rows of some tables. The first follows on from the last row seen, unless <see cref="StartRun"/> was called or its
    /// run column says otherwise; each further table is a run. If a table is refused, the model is unchanged.
    /// </summary>
    /// <param name="sources">The tables.</param>
    /// <param name="options">Its warnings, progress and cancellation are used. A model that was cancelled has seen only some rows.</param>
    /// <returns>The number of rows, with those that a regular clock skipped.</returns>
    /// <exception cref="IOException">A file cannot be read.</exception>
    /// <exception cref="InvalidDataException">A table is malformed, or its times do not follow.</exception>
    /// <exception cref="NumericalException">The filter blew up.</exception>
    public int Assimilate(IReadOnlyList<TableSource> sources, JobOptions? options = null)
    {
        options ??= new();
        var table = RecordedTable.Read(Problem, sources, Clock.Copy(), options.Warn);
        Recording recording = table.Recording;
        FilterHealth before = Filter.Health;
        for (int row = 0; row < recording.Rows; row++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            if (row == 0 && !table.FollowsOn)
                StartRun(recording.Times[0]);
            _hybrid?.Assimilate(recording, row);
            _baseline?.Assimilate(recording, row);
            _isClockBehind = true;
            options.Progress?.Report(new("filtering", (row + 1.0) / recording.Rows));
        }

        _clock = table.Clock;
        _isClockBehind = false;
        Recent = recording.Rows > 0 ? recording : Recent;
        WarnOfHealth(before, options);
        return recording.Rows;
    }

    /// <summary>
    /// Takes a text table's rows as they arrive, until the stream ends. Rows whose time shows that the model has seen them are passed
    /// over, so a service can start again from its saved model and the whole log.
    /// </summary>
    /// <param name="stream">The header, and then the rows. It stays the caller's to close.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="onRow">Is called after each row with its place in the table. It may forecast and save.</param>
    /// <param name="options">Its warnings and cancellation are used.</param>
    /// <exception cref="InvalidDataException">A row is malformed. The model stands at the row before, and may be saved.</exception>
    /// <exception cref="NumericalException">The filter blew up.</exception>
    public void Follow(Stream stream, string name, Action<string> onRow, JobOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(onRow);
        options ??= new();
        FilterHealth before = Filter.Health;
        TimeLine clock = Clock;
        var rows = new LiveRows(Problem, stream, name, clock, options.Warn);
        Recent = null;
        try
        {
            // The clock runs ahead through a gap, so the model may stop only after the row that ends it.
            while ((rows.IsGap || !options.Cancellation.IsCancellationRequested) && rows.TryRead())
            {
                bool wasLost = Filter.Health.IsLost;
                Take(_hybrid, rows, clock);
                Take(_baseline, rows, clock);
                if (Filter.Health.IsLost && !wasLost)
                    options.Warn?.Invoke($"{rows.Place}: the filter has lost the state.");
                if (!rows.IsGap)
                    onRow(rows.Place.ToString());
            }

            options.Cancellation.ThrowIfCancellationRequested();
        }
        finally
        {
            WarnOfHealth(before, options);
        }
    }

    private static void Take(Forecaster? forecaster, LiveRows row, TimeLine clock)
    {
        if (row.StartsRun)
            forecaster?.StartRun(row.Time);

        // On a regular clock the step is exactly dt, which the difference of two times would only round.
        if (clock.Cadence.IsUneven)
            forecaster?.AssimilateAt(row.Time, row.Readings, row.Inputs);
        else
            forecaster?.Assimilate(row.Readings, row.Inputs);
    }

    private void WarnOfHealth(FilterHealth before, JobOptions options)
    {
        foreach (string note in HealthNotes.Between(before, Filter.Health))
            options.Warn?.Invoke(note);
    }
}
