namespace MlDaFast;

/// <summary>
/// One thread's share of a backtest: a copy of the forecaster that follows the readings, and the forecast that it made last.
/// Every copy assimilates every row, so a forecast is the same whichever lane makes it.
/// </summary>
internal sealed class ForecastLane
{
    private readonly BacktestData _data;
    private readonly InnovationTally? _innovations;
    private readonly Ensemble _states;
    private readonly Sensor _sensor;
    private int _nextRow;

    public ForecastLane(BacktestData data, Forecaster trained, InnovationTally? innovations)
    {
        (_data, _innovations, _nextRow) = (data, innovations, data.Options.TrainingRows);
        (int leads, int dimension) = (data.Options.Leads, trained.Model.Dimension);
        (Forecaster, Forecast, Curve) = (trained.Clone(), new Series(leads, dimension), new ErrorCurve(leads));
        (_states, _sensor) = (new Ensemble(dimension, AlignedBuffer.Line), new Sensor(data.Measurement, dimension, AlignedBuffer.Line));
        Predicted = new Series(leads, data.Measurement.Count);
    }

    public Forecaster Forecaster { get; }

    public int Start { get; private set; }

    public Series Forecast { get; }

    /// <summary>The readings that <see cref="Forecast"/> predicts.</summary>
    public Series Predicted { get; }

    public ErrorCurve Curve { get; }

    public bool BlewUp { get; private set; }

    public void AssimilateThrough(int lastRow)
    {
        for (; _nextRow <= lastRow; _nextRow++)
        {
            _data.Assimilate(Forecaster, _nextRow);
            _innovations?.Add(_nextRow, Forecaster.Filter);
        }
    }

    public void ForecastFrom(int start)
    {
        _data.Options.Cancellation.ThrowIfCancellationRequested();
        AssimilateThrough(Start = start);
        BlewUp = !Forecaster.TryForecast(Forecast.Values, out int finiteLeads, _data.FutureInputs(start, Forecast.Rows));
        Predict(finiteLeads);

        Series? truth = _data.Options.Truth;
        for (int lead = 0; lead < Forecast.Rows; lead++)
        {
            ReadOnlySpan<double> expected = (truth is null ? Predicted : Forecast)[lead];
            ReadOnlySpan<double> observed = (truth ?? _data.Readings)[start + 1 + lead];
            foreach (int column in _data.ComparedColumns)
                Curve.Add(lead, expected[column], observed[column], truth is null ? _data.Scales[column] : 1);
        }

        Curve.Finish(relative: truth is not null, _data.Domain);
    }

    // Leads take the place of members, so that the operator works on whole vectors.
    private void Predict(int finiteLeads)
    {
        Predicted.Slice(finiteLeads, Predicted.Rows - finiteLeads).Values.Fill(double.NaN);
        for (int first = 0; first < finiteLeads; first += _states.Members)
        {
            for (int member = 0; member < _states.Members; member++)
                _states.SetMember(member, Forecast[Math.Min(first + member, finiteLeads - 1)]);
            Ensemble readings = _sensor.Predict(_states);
            for (int member = 0; member < Math.Min(_states.Members, finiteLeads - first); member++)
                readings.GetMember(member, Predicted[first + member]);
        }
    }
}
