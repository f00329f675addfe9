namespace MlDaFast;

/// <summary>One thread's share of a backtest's forecasts, and the one that it made last.</summary>
internal sealed class ForecastLane
{
    private readonly BacktestData _data;
    private readonly PredictionOptions _options;
    private readonly ForecastEvaluator _point;
    private readonly ForecastEvaluator? _members;

    public ForecastLane(BacktestData data, Forecaster trained, PredictionOptions options, InnovationTally? innovations = null)
    {
        _data = data;
        _options = options;
        Replay = new(data, trained, innovations);
        Forecaster forecaster = Replay.Forecaster;
        _point = new(forecaster.CreatePointRun(), forecaster.Filter.Measurement, data.Recording);
        _members = _options.NeedsEnsemble
            ? new(forecaster.CreateMemberRun(calibrated: true), forecaster.Filter.Measurement, data.Recording)
            : null;
        Forecast = new(forecaster, data.LeadsFrom(data.Starts[0]), _options);
        Curve = new(data.Leads);
    }

    public Replay Replay { get; }

    public int Start => (int)Forecast.Start;

    public Prediction Forecast { get; private set; }

    public ErrorCurve Curve { get; }

    public bool BlewUp { get; private set; }

    public void ForecastFrom(int start)
    {
        // Free runs differ in length.
        int leads = _data.LeadsFrom(start);
        if (leads != Forecast.Leads)
            Forecast = new(Replay.Forecaster, leads, _options);

        Forecast.Start = start;
        _data.Recording.Times.Slice(start + 1, leads).CopyTo(Forecast.LeadTimes);
        Replay.AssimilateThrough(start);
        int finite = Replay.Forecast(_point, leads, TakePoint);
        Forecast.EndPoints(finite);
        BlewUp = finite < leads;
        if (_members is not null)
            Forecast.EndEnsemble(Replay.Forecast(_members, leads, TakeMembers));
        Compare();
    }

    private bool TakePoint(int lead)
    {
        Forecast.SetPoint(lead, _point.Run.States, _point.Predicted);
        return true;
    }

    private bool TakeMembers(int lead)
    {
        Forecast.SetEnsemble(lead, _members!.Run.States, _members.Predicted);
        return true;
    }

    private void Compare()
    {
        Series? truth = _data.Options.Truth;
        double[] periods = truth is null ? _data.Scales.Periods : _data.VariablePeriods;
        for (int lead = 0; lead < Forecast.Leads; lead++)
        {
            ReadOnlySpan<double> expected = (truth is null ? Forecast.Readings : Forecast.States)[lead];
            ReadOnlySpan<double> observed = (truth ?? _data.Recording.Readings)[Start + 1 + lead];
            foreach (int column in _data.ComparedColumns)
                Curve.Add(lead, expected[column], observed[column], truth is null ? _data.Scales.Sizes[column] : 1, periods[column]);
        }

        Curve.Finish(relative: truth is not null, _data.Domain);
    }
}
