namespace MlDaFast;

/// <summary>
/// The last few innovations and estimates of a filter's directly measured variables: the targets of a <see cref="CarryOver"/>.
/// </summary>
internal sealed class RecentErrors
{
    /// <summary>The rows that it remembers.</summary>
    public const int Depth = 4;

    /// <summary>The features of a target's own: its innovations, a constant and its forecast, and then its changes.</summary>
    public const int OwnFeatures = 2 * Depth + 2;

    /// <summary>The first innovations of a run only show how rough its start was.</summary>
    private const int StartingRows = 2;

    /// <summary>With more targets or inputs than this, there would be too many weights to learn how they affect each other.</summary>
    private const int MostCoupled = 10;

    private readonly EnsembleFilter _filter;
    private readonly int[] _readings;
    private readonly int[] _variables;
    private readonly double[] _periods;
    private readonly int _others;
    private readonly int _inputs;

    public RecentErrors(EnsembleFilter filter, int[] readings)
    {
        _filter = filter;
        _readings = readings;
        _variables = Array.ConvertAll(readings, filter.Measurement.Operator.VariableOf);
        _periods = Array.ConvertAll(_variables, variable => filter.Model.TraitsOf(variable).Period ?? 0);
        _others = readings.Length <= MostCoupled ? readings.Length - 1 : 0;
        _inputs = filter.Model.InputCount <= MostCoupled ? filter.Model.InputCount : 0;
        History = new double[readings.Length * 2 * Depth];
    }

    /// <summary>For each target, its innovations and then its estimates, the latest first.</summary>
    public double[] History { get; }

    /// <summary>A target's own features, the last innovation and the forecast of each other target, and the known inputs.</summary>
    public int FeatureCount => OwnFeatures + 2 * _others + _inputs;

    /// <summary>The first reading of each variable that is measured directly.</summary>
    public static int[] ReadingsOf(Measurement measurement) =>
        [.. Enumerable.Range(0, measurement.Count).Where(i => measurement.Operator.VariableOf(i) >= 0)
            .DistinctBy(measurement.Operator.VariableOf)];

    public int VariableOf(int target) => _variables[target];

    /// <summary>Takes in the filter's last row. The first of a run replaces all that came before.</summary>
    public void Add()
    {
        bool isFollowing = _filter.RunRows > StartingRows && !_filter.Health.IsLost;
        for (int target = 0; target < _readings.Length; target++)
        {
            Span<double> own = HistoryOf(target);
            double estimate = _filter.Mean[_variables[target]];
            if (_filter.RunRows == 1)
            {
                own[..Depth].Clear();
                own[Depth..].Fill(estimate);
            }

            own[..^1].CopyTo(own[1..]);
            own[0] = isFollowing && _filter.HasAccepted(_readings[target]) ? _filter.Innovations[_readings[target]] : 0;
            own[Depth] = estimate;
        }
    }

    /// <summary>Writes each target's mean over the members of a forecast.</summary>
    public void GetForecasts(Ensemble states, Span<double> forecasts)
    {
        for (int target = 0; target < forecasts.Length; target++)
        {
            double sum = 0;
            foreach (double value in states[_variables[target]])
                sum += value;

            forecasts[target] = sum / states.Members;
        }
    }

    /// <summary>Writes what a target's error is regressed on, at the end of an interval. An angle's level tells nothing.</summary>
    public void GetFeatures(int target, ReadOnlySpan<double> forecasts, StepInterval interval, Span<double> features)
    {
        ReadOnlySpan<double> own = HistoryOf(target);
        own[..Depth].CopyTo(features);
        int at = Depth;
        features[at++] = 1;
        features[at++] = _periods[target] > 0 ? 0 : forecasts[target];
        for (int age = 0; age < Depth; age++)
            features[at++] = StateSpace.Wrap((age == 0 ? forecasts[target] : own[Depth + age - 1]) - own[Depth + age], _periods[target]);

        for (int step = 1; step <= _others; step++)
        {
            int other = (target + step) % _readings.Length;
            features[at++] = HistoryOf(other)[0];
            features[at++] = _periods[other] > 0 ? 0 : forecasts[other];
        }

        for (int input = 0; input < _inputs; input++)
            features[at++] = interval.Inputs![input][0];
    }

    private Span<double> HistoryOf(int target) => History.AsSpan(target * 2 * Depth, 2 * Depth);
}
