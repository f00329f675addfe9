namespace MlDaFast;

/// <summary>One thread's share of a backtest's ensemble forecasts; see <see cref="ForecastLane"/>.</summary>
internal sealed class EnsembleLane
{
    private readonly BacktestData _data;
    private readonly Forecaster _forecaster;
    private readonly EnsembleForecast _forecast;
    private readonly Sensor _sensor;
    private int _nextRow;
    private int _finiteLeads;

    public EnsembleLane(BacktestData data, Forecaster trained, int leads)
    {
        (_data, _forecaster, _nextRow) = (data, trained.Clone(), data.Options.TrainingRows);
        _forecast = _forecaster.CreateEnsembleForecast(leads);
        _sensor = new Sensor(data.Measurement, trained.Model.Dimension, trained.Filter.Ensemble.Members);
    }

    public bool BlewUp => _finiteLeads < _forecast.Leads;

    public void ForecastFrom(int start)
    {
        while (_nextRow <= start)
            _data.Assimilate(_forecaster, _nextRow++);
        _forecaster.TryForecast(_forecast, out _finiteLeads, _data.FutureInputs(start, _forecast.Leads));
    }

    public void AddTo(EnsembleTally tally)
    {
        for (int lead = 0; lead < _forecast.Leads; lead++)
        {
            Ensemble? predicted = lead < _finiteLeads ? _sensor.Predict(_forecast[lead + 1]) : null;
            ReadOnlySpan<double> observed = _data.Readings[_nextRow + lead];
            foreach (int reading in _data.OwnedReadings)
                tally.Add(lead, predicted is null ? [] : predicted[reading], observed[reading], _data.Measurement.Noise.Deviation(reading), _data.Scales[reading]);
        }
    }
}
