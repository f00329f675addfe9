using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>What a forecast's table holds beside the variables.</summary>
/// <param name="IsLive">Whether forecasts follow one another, so that each row needs its start and lead.</param>
/// <param name="Readings">Whether it predicts the readings too.</param>
/// <param name="Spread">Whether it has the ensemble's mean and standard deviation.</param>
/// <param name="Quantiles">The ensemble's quantiles.</param>
internal sealed record ForecastColumns(bool IsLive, bool Readings, bool Spread, double[] Quantiles)
{
    public string[] Suffixes =>
        [.. Spread ? ["_mean", "_spread"] : Array.Empty<string>(), .. Quantiles.Select(probability => $"_q{probability}")];
}

/// <summary>Makes a forecast from where a forecaster stands, and writes it.</summary>
internal sealed class ForecastWriter
{
    private readonly Forecaster _forecaster;
    private readonly ForecastColumns _columns;
    private readonly TableWriter _table;
    private readonly TableWriter? _members;
    private readonly Series _states;
    private readonly EnsembleForecast? _ensemble;
    private readonly Sensor? _sensor;
    private readonly Ensemble _sensed;
    private readonly double[] _state;

    public ForecastWriter(
        Problem problem, Forecaster forecaster, int leads, ForecastColumns columns, Outputs outputs, string path, string? membersPath)
    {
        (_forecaster, _columns, string[] variables) = (forecaster, columns, problem.Variables);
        bool needsEnsemble = columns.Suffixes.Length > 0 || membersPath is not null;
        double perLead = needsEnsemble ? variables.Length * (1.0 + forecaster.Filter.Ensemble.Stride) + 8 : variables.Length;
        Limits.RequireMemory(leads * perLead, $"A forecast of {leads} steps", "Lower --steps.");
        (_states, _ensemble) = (new Series(leads, variables.Length), needsEnsemble ? forecaster.CreateEnsembleForecast(leads) : null);
        _sensor = columns.Readings ? new Sensor(problem.Measurement, variables.Length, 1) : null;
        (_sensed, _state) = (new Ensemble(variables.Length, 1), new double[variables.Length]);

        string[] start = columns.IsLive ? ["start"] : [], lead = columns.IsLive ? ["lead"] : [];
        IEnumerable<string> readings = columns.Readings ? problem.Columns.Select(column => $"{column}_predicted") : [];
        IEnumerable<string> statistics = variables.SelectMany(variable => columns.Suffixes.Select(suffix => variable + suffix));
        _table = outputs.Table(path, [.. start, .. lead, .. variables, .. readings, .. statistics], columns.IsLive)!;
        _members = outputs.Table(membersPath, [.. start, "lead", "member", .. variables], columns.IsLive);
    }

    public int Leads => _states.Rows;

    /// <returns>A sentence about a blow-up, or null.</returns>
    public string? Write(ReadOnlySpan<double> futureInputs, out bool leftTrainedRange)
    {
        string? blowUp = _forecaster.TryForecast(_states.Values, out int finite, futureInputs)
            ? null
            : $"The forecast blew up at lead {finite + 1}.";
        leftTrainedRange = _forecaster.LeftTrainedRange;
        if (_ensemble is not null && !_forecaster.TryForecast(_ensemble, out finite, futureInputs))
            blowUp ??= $"A member of the ensemble forecast blew up at lead {finite + 1}.";
        for (int lead = 1; lead <= Leads; lead++)
        {
            WriteLead(lead);
            if (_members is not null)
                WriteMembers(_members, lead, _ensemble![lead]);
        }

        _table.Flush();
        _members?.Flush();
        return blowUp;
    }

    private void WriteLead(int lead)
    {
        if (_columns.IsLive)
            _table.Write([_forecaster.Filter.Rows - 1, lead]);
        _table.Write(_states[lead - 1]);
        if (_sensor is not null)
        {
            _sensed.Fill(_states[lead - 1]);
            Ensemble predicted = _sensor.Predict(_sensed);
            for (int reading = 0; reading < predicted.Variables; reading++)
                _table.Write(predicted[reading]);
        }

        for (int variable = 0; _ensemble is not null && variable < _states.Columns; variable++)
        {
            if (_columns.Spread)
                _table.Write([_ensemble.Mean(lead, variable), _ensemble.Spread(lead, variable)]);
            foreach (double probability in _columns.Quantiles)
                _table.Write(_ensemble.Quantile(lead, variable, probability));
        }
    }

    private void WriteMembers(TableWriter table, int lead, Ensemble members)
    {
        for (int member = 0; member < members.Members; member++)
        {
            if (_columns.IsLive)
                table.Write(_forecaster.Filter.Rows - 1);
            members.GetMember(member, _state);
            table.Write([lead, member]);
            table.Write(_state);
        }
    }
}
