namespace MlDaFast;

/// <summary>What a backtest keeps of one scheme's forecasts: every valid time, and bounded samples of the rest.</summary>
internal sealed class ForecastTally(BacktestData data)
{
    private const int MostErrorValues = 1 << 21;
    private const int MostExamples = 3;
    private const int MostExampleColumns = 128;

    private readonly HashSet<int> _curveStarts = Sample(data, Math.Max(MostErrorValues / data.Options.Leads, 25));
    private readonly HashSet<int> _exampleStarts = Sample(data, MostExamples);
    private readonly List<double[]> _curves = [];

    public List<int> ValidSteps { get; } = [];

    public int BlowUps { get; private set; }

    public int StillValid { get; private set; }

    /// <summary>The measured columns that the examples hold.</summary>
    public int[] ExampleColumns { get; } = Statistics.EvenlySpaced(data.Readings.Columns, MostExampleColumns);

    /// <summary>The readings that a few evenly spaced forecasts predicted, to draw.</summary>
    public List<(int Start, Series Predicted)> Examples { get; } = [];

    public void Add(ForecastLane lane)
    {
        BlowUps += lane.BlewUp ? 1 : 0;
        if (!lane.Curve.IsVerified)
            return;

        int? firstBeyond = lane.Curve.FirstBeyond(ValidTime.Threshold);
        ValidSteps.Add(firstBeyond ?? data.Options.Leads);
        StillValid += firstBeyond is null ? 1 : 0;
        if (_curveStarts.Contains(lane.Start))
            _curves.Add(lane.Curve.Errors.ToArray());
        if (_exampleStarts.Contains(lane.Start))
        {
            double[] kept =
                [.. from lead in Enumerable.Range(0, data.Options.Leads) from column in ExampleColumns select lane.Predicted[lead][column]];
            Examples.Add((lane.Start, new Series(kept, ExampleColumns.Length)));
        }
    }

    /// <summary>A quantile of the normalised error at each lead.</summary>
    public double[] ErrorQuantile(double probability) =>
        [.. Enumerable.Range(0, data.Options.Leads)
            .Select(lead => Statistics.Quantile(_curves.Select(curve => curve[lead]).Where(error => !double.IsNaN(error)), probability))];

    private static HashSet<int> Sample(BacktestData data, int most) =>
        [.. Statistics.EvenlySpaced(data.ScoredStarts.Length, most).Select(index => data.ScoredStarts[index])];
}
