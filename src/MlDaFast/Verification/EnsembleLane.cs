namespace MlDaFast;

/// <summary>One thread's share of a backtest's ensemble forecasts; see <see cref="ForecastLane"/>.</summary>
internal sealed class EnsembleLane
{
    // Members that have forgotten the start spread by one standard deviation of a column. Those that spread by this many
    // are on their way to infinity, and their last finite values would swamp every score.
    private const double RunawaySpread = 20;

    private readonly BacktestData _data;
    private readonly Forecaster _forecaster;
    private readonly EnsembleForecast _forecast;
    private readonly Sensor _sensor;
    private int _nextRow;
    private int _soundLeads;

    public EnsembleLane(BacktestData data, Forecaster trained, int leads)
    {
        (_data, _forecaster, _nextRow) = (data, trained.Clone(), data.Options.TrainingRows);
        _forecast = _forecaster.CreateEnsembleForecast(leads);
        _sensor = new Sensor(data.Measurement, trained.Model.Dimension, trained.Filter.Ensemble.Members);
    }

    /// <summary>Whether a member overflowed or ran away, once <see cref="AddTo"/> has looked.</summary>
    public bool BlewUp => _soundLeads < _forecast.Leads;

    public void ForecastFrom(int start)
    {
        while (_nextRow <= start)
            _data.Assimilate(_forecaster, _nextRow++);
        _forecaster.TryForecast(_forecast, out _soundLeads, _data.FutureInputs(start, _forecast.Leads));
    }

    public void AddTo(EnsembleTally tally)
    {
        for (int lead = 0; lead < _forecast.Leads; lead++)
        {
            Ensemble? predicted = lead < _soundLeads ? _sensor.Predict(_forecast[lead + 1]) : null;
            if (predicted is not null && HasRunAway(predicted))
                (predicted, _soundLeads) = (null, lead);
            ReadOnlySpan<double> observed = _data.Readings[_nextRow + lead];
            foreach (int reading in _data.OwnedReadings)
            {
                double noise = _data.Measurement.Noise.Deviation(reading);
                tally.Add(lead, predicted is null ? [] : predicted[reading], observed[reading], noise, _data.Scales[reading]);
            }
        }
    }

    private bool HasRunAway(Ensemble predicted)
    {
        bool any = false;
        foreach (int reading in _data.OwnedReadings)
            any |= Math.Sqrt(Statistics.Moments(predicted[reading]).Variance) > RunawaySpread * _data.WholeScales[reading];
        return _data.Domain.Sum(any ? 1 : 0) > 0;
    }
}
