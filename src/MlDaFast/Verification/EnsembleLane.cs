namespace MlDaFast;

/// <summary>One thread's share of a backtest's ensemble forecasts. It scores each lead as it comes, and keeps no members.</summary>
internal sealed class EnsembleLane
{
    // Members that have forgotten the start spread by one standard deviation of a column. Those that spread by this many
    // are on their way to infinity, and their last finite values would swamp every score.
    private const double RunawaySpread = 20;

    private readonly BacktestData _data;
    private readonly Replay _replay;
    private readonly Noise _noise;
    private readonly ForecastEvaluator _evaluator;
    private readonly double[] _means;
    private readonly double[] _variances;
    private readonly double[] _sorted;

    public EnsembleLane(BacktestData data, Forecaster trained, int leads)
    {
        _data = data;
        _replay = new(data, trained);
        _noise = trained.Filter.Measurement.Noise;
        _evaluator = new(_replay.Forecaster.CreateMemberRun(calibrated: true), trained.Filter.Measurement, data.Recording);
        _means = new double[data.Measurement.Count];
        _variances = new double[data.Measurement.Count];
        _sorted = new double[trained.Filter.Ensemble.Members];
        Tally = new(data, leads);
    }

    /// <summary>The scores since they were last moved out.</summary>
    public EnsembleTally Tally { get; }

    public void ForecastFrom(int start)
    {
        int leads = Math.Min(Tally.Leads, _data.LeadsFrom(start));
        _replay.AssimilateThrough(start);
        Tally.End(start, _replay.Forecast(_evaluator, leads, lead => TryScore(start, lead)), leads);
    }

    private bool TryScore(int start, int lead)
    {
        Kernels.Rows.Moments(_evaluator.Predicted, _means, _variances);
        if (HasRunAway())
            return false;

        Tally.Errors.Add(start, lead, _means);
        ReadOnlySpan<double> readings = _data.Recording.Readings[start + 1 + lead];
        foreach (int column in _data.OwnedReadings)
        {
            if (!double.IsFinite(readings[column]))
                continue;

            double error = ColumnScales.Difference(_means[column], readings[column], _data.Scales.Periods[column]);
            double noise = _noise.DeviationAt(column, _means[column]);
            double scale = _data.Scales.Sizes[column];
            _evaluator.Predicted[column].CopyTo(_sorted);
            Quantiles.Sort(_sorted);
            (double low, double high) = ReadingInterval.Of(_sorted, _noise, column);
            bool isCovered = _means[column] - error >= low && _means[column] - error <= high;
            Tally.Add(lead, error / scale, Math.Sqrt(_variances[column] + noise * noise) / scale, isCovered);
        }

        return true;
    }

    private bool HasRunAway()
    {
        bool any = false;
        foreach (int column in _data.OwnedReadings)
            any |= Math.Sqrt(_variances[column]) > RunawaySpread * _data.WholeSizes[column];
        return _data.Domain.Sum(any ? 1 : 0) > 0;
    }
}
