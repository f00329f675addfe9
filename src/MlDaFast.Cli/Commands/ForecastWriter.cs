using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>Makes a forecast from where a model stands, and writes it.</summary>
/// <param name="model">The model.</param>
/// <param name="predictor">Forecasts with one of its schemes.</param>
/// <param name="columns">What the table holds of each lead.</param>
/// <param name="isLive">Whether forecasts follow one another, so that each row needs its start and lead.</param>
internal sealed class ForecastWriter(TrainedModel model, Predictor predictor, PredictionColumns columns, bool isLive)
{
    private readonly Share _whole = new();
    private TimedTable? _table;
    private TimedTable? _members;
    private bool _leftTrainedRange;
    private long _replaced;

    /// <summary>The known inputs of the rows to come; null to hold the last.</summary>
    public Series? FutureInputs { get; init; }

    /// <summary>What befell any of the forecasts so far.</summary>
    public IEnumerable<string> Warnings()
    {
        if (_leftTrainedRange)
            yield return "The forecast left the range that the hybrid was trained on; the model alone advanced it there.";
        if (_replaced > 0)
            yield return $"Members of the forecast that the model could not advance were replaced, {Wording.Count(_replaced, "time")}.";
    }

    public void Open(TimedTables tables, string path, string? membersPath)
    {
        string[] start = isLive ? ["start"] : [];
        string[] lead = isLive ? ["lead"] : [];
        _table = tables.OpenSeries(path, [.. start, .. lead, .. columns.Names(model.Problem)], isLive);
        _members = tables.Open(membersPath, [.. start, "lead", "member", .. model.Problem.Variables], isLive);
    }

    /// <param name="firstInput">The row of <see cref="FutureInputs"/> that follows the model's last.</param>
    /// <returns>A sentence about a blow-up, or null.</returns>
    public string? Write(long firstInput)
    {
        Prediction forecast = predictor.Prediction;
        long needed = firstInput + forecast.Leads - 1;
        if (needed > FutureInputs?.Rows)
            throw new InvalidDataException($"--inputs has too few rows: {FutureInputs.Rows}, where {needed} are needed by now.");

        ReadOnlySpan<double> inputs = FutureInputs is null ? default : FutureInputs.Values[((int)firstInput * FutureInputs.Columns)..];
        bool isFinite = predictor.TryForecast(out int finiteLeads, inputs);
        _leftTrainedRange |= predictor.LeftTrainedRange;
        _replaced += predictor.Replaced;
        for (int lead = 1; lead <= forecast.Leads; lead++)
        {
            TableWriter cells = _table!.BeginRow(model, lead);
            if (isLive)
                cells.Write([forecast.Start, lead]);
            columns.Write(cells, forecast, lead - 1, _whole);
            if (_members is not null)
                WriteMembers(_members, forecast, lead);
        }

        _table!.Flush();
        _members?.Flush();
        return isFinite ? null : predictor.DescribeBlowUp(finiteLeads);
    }

    private void WriteMembers(TimedTable table, Prediction forecast, int lead)
    {
        for (int member = 0; member < forecast.Members.Count; member++)
        {
            TableWriter cells = table.BeginRow(model, lead);
            if (isLive)
                cells.Write(forecast.Start);
            cells.Write([lead, member]);
            cells.Write(forecast.Members[member][lead - 1]);
        }
    }
}
