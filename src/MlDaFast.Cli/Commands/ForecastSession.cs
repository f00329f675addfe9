using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>Feeds new rows to a saved model, and forecasts from them.</summary>
/// <param name="saved">The saved model.</param>
/// <param name="forecaster">Which of its forecasters is asked.</param>
/// <param name="keepsBoth">Whether the other must see the rows too, as it will be saved.</param>
/// <param name="writer">Makes and writes a forecast.</param>
/// <param name="futureInputs">The known inputs of the rows to come; null to hold the last.</param>
/// <param name="terminal">Where rows may come from, and where warnings go.</param>
internal sealed class ForecastSession(
    SavedModel saved, Forecaster forecaster, bool keepsBoth, ForecastWriter writer, Series? futureInputs, Terminal terminal)
{
    private readonly Problem _problem = saved.Problem!;
    private readonly FilterHealth _healthBefore = forecaster.Filter.Health;
    private readonly Forecaster? _other = !keepsBoth ? null : forecaster == saved.Hybrid ? saved.Baseline : saved.Hybrid;
    private readonly Series? _heldInputs = forecaster.Model.InputCount > 0 && futureInputs is null
        ? new(writer.Leads, forecaster.Model.InputCount)
        : null;
    private bool _leftTrainedRange;

    public long NewRows { get; private set; }

    /// <summary>Assimilates a whole file, if there is one, and forecasts from its last row.</summary>
    public void AnswerOnce(string? dataFile)
    {
        if (dataFile is not null)
        {
            (Series readings, Series? inputs) = DataFile.Read(_problem, dataFile, saved.Clock, terminal.Warn);
            for (int row = 0; row < readings.Rows; row++)
            {
                terminal.Cancellation.ThrowIfCancellationRequested();
                Assimilate(readings[row], KnownInputs.Row(inputs, row));
                terminal.ShowProgress("filtering", (row + 1.0) / readings.Rows);
            }
        }

        if (Forecast(0) is { } blowUp)
            throw new NumericalException($"{blowUp} Forecast fewer steps, or train with a larger training.ridge or more model.substeps.");
        terminal.Cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>Forecasts after each row of standard input, until that ends, the user interrupts, or a row is bad.</summary>
    /// <returns>What was wrong with the row that ended it, if one did. The rows before it have been assimilated.</returns>
    public InvalidDataException? AnswerEachRow()
    {
        try
        {
            using Stream input = terminal.OpenInput();
            TableFormat format = _problem.Format with { IsLive = true };
            AnswerEach(RowSource.Open(input, Terminal.InputName, [.. _problem.Columns, .. _problem.Inputs], format, terminal.Warn));
        }
        catch (OperationCanceledException)
        {
            // This is how a service is stopped, and what it has assimilated is still to be saved.
        }
        catch (InvalidDataException exception) when (NewRows > 0)
        {
            return exception;
        }

        return null;
    }

    public IEnumerable<string> Warnings()
    {
        const string Advice = "Check that they follow the rows that the model has seen.";
        FilterHealth health = forecaster.Filter.Health;
        if (health.Rejected - _healthBefore.Rejected is > 0 and long rejected)
            yield return $"The gate rejected {Wording.Count(rejected, "value")} of the new rows.";
        if (health.Recoveries - _healthBefore.Recoveries is > 0 and long recoveries)
        {
            yield return "The filter lost the state, and widened its ensemble to recover it, "
                + $"{Wording.Count(recoveries, "time")} in the new rows.";
        }

        if (health.IsLost)
            yield return "The filter had lost the state at the last of the new rows, so do not trust the forecast. " + Advice;
        else if (health.LostRows - _healthBefore.LostRows is > 0 and long lost)
            yield return $"The filter had lost the state in {lost} of the new rows. {Advice}";
        if (_leftTrainedRange)
            yield return "The forecast left the range that the hybrid was trained on; the model alone advanced it there.";
    }

    private void AnswerEach(RowSource source)
    {
        int count = _problem.Columns.Count;
        double[] row = new double[count + _problem.Inputs.Count], gap = [.. Enumerable.Repeat(double.NaN, count)];
        Action<string> warn = terminal.Warn;
        while (!terminal.Cancellation.IsCancellationRequested && source.TryRead(row))
        {
            source.RequireCertainty();
            DataFile.HoldInputs(row.AsSpan(count), saved.Clock, _problem.Inputs, source.Place);
            if (source.TimeName is null)
                saved.Clock.Forget();
            int skipped = source.TimeName is null ? 0 : saved.Clock.Advance(source.Time, source.Place, warn);
            if (skipped > 0)
                warn($"{source.Place}: the time skips {Wording.Count(skipped, "row")}, read as missing.");
            for (; skipped > 0; skipped--)
                Assimilate(gap, forecaster.Filter.HeldInputs.ToArray());

            bool wasLost = forecaster.Filter.Health.IsLost;
            Assimilate(row.AsSpan(0, count), row.AsSpan(count));
            if (forecaster.Filter.Health.IsLost && !wasLost)
                warn($"{source.Place}: the filter has lost the state.");
            if (Forecast(NewRows) is { } blowUp)
                warn($"{source.Place}: {blowUp} Its later leads are NaN.");
        }
    }

    private void Assimilate(ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs)
    {
        forecaster.Assimilate(reading, inputs);
        _other?.Assimilate(reading, inputs);
        NewRows++;
    }

    /// <summary>Writes a forecast whose known inputs start at that row of theirs, and describes any blow-up.</summary>
    private string? Forecast(long firstInput)
    {
        for (int lead = 0; lead < _heldInputs?.Rows; lead++)
            forecaster.Filter.HeldInputs.CopyTo(_heldInputs[lead]);
        if (firstInput + writer.Leads - 1 > futureInputs?.Rows)
        {
            throw new InvalidDataException(
                $"--inputs has too few rows: {futureInputs.Rows}, where {firstInput + writer.Leads - 1} are needed by now.");
        }

        ReadOnlySpan<double> inputs = futureInputs is not null
            ? futureInputs.Values[((int)firstInput * futureInputs.Columns)..]
            : _heldInputs is not null ? _heldInputs.Values : default;
        string? blowUp = writer.Write(inputs, out bool leftTrainedRange);
        _leftTrainedRange |= leftTrainedRange;
        return blowUp;
    }
}
