namespace MlDaFast;

/// <summary>
/// What a backtest keeps of one scheme's forecasts: every valid time, the sums of errors, and bounded samples of the rest.
/// </summary>
internal sealed class ForecastTally(BacktestData data)
{
    private const int MostErrorValues = 1 << 21;
    private const int FewestCurves = 25;

    private readonly HashSet<int> _curveStarts =
        [.. Statistics.Thin(data.ScoredStarts, Math.Max(MostErrorValues / data.Leads, FewestCurves))];
    private readonly List<double[]> _curves = [];

    public List<int> ValidSteps { get; } = [];

    public ErrorTally Errors { get; } = new(data, data.Leads);

    public int BlowUps { get; private set; }

    public int StillValid { get; private set; }

    public void Add(ForecastLane lane)
    {
        BlowUps += lane.BlewUp ? 1 : 0;
        Errors.Add(lane.Start, lane.Forecast.Readings);
        if (!lane.Curve.IsVerified)
            return;

        int? firstBeyond = lane.Curve.FirstBeyond(ValidTime.Threshold);
        ValidSteps.Add(firstBeyond ?? lane.Forecast.Leads);
        StillValid += firstBeyond is null ? 1 : 0;
        if (_curveStarts.Contains(lane.Start))
            _curves.Add(lane.Curve.Errors.ToArray());
    }

    /// <summary>A quantile of the normalised error at each lead.</summary>
    public double[] ErrorQuantile(double probability) => [.. Enumerable.Range(0, data.Leads)
        .Select(lead => Statistics.Quantile(_curves.Select(curve => curve[lead]).Where(error => !double.IsNaN(error)), probability))];
}
