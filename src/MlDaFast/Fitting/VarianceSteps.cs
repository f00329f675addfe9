namespace MlDaFast;

/// <summary>
/// Moves each variance by a power of the ratio of what the smoother sees of it to what it expects (MacKay's fixed point).
/// The power grows while the steps keep their direction, as the plain iteration crawls where the likelihood is flat.
/// </summary>
internal sealed class VarianceSteps(FitProblem problem)
{
    private const double FirstPower = 1.5;
    private const double Growth = 1.8;
    private const double MostPower = 100;

    /// <summary>In the variance's logarithm: ten times the standard deviation.</summary>
    private const double LongestStep = 4.6;

    /// <summary>In typical variations. Below this, the rounding of a derivative is the larger disturbance.</summary>
    private const double LeastDeviation = 1e-10;

    /// <summary>
    /// A sensor's noise is kept to at least this share of its innovations' variance, so that no reading is taken as exact.
    /// </summary>
    private const double LeastSensorShare = 1e-3;

    private readonly double[] _powers = [.. Enumerable.Repeat(FirstPower, problem.Variables + problem.Measurement.Count)];
    private double[]? _lastLogRatios;
    private VarianceEvidence[] _evidence = [];
    private double[] _steps = [];

    /// <summary>How far the next step would lower the cost, to first order.</summary>
    public double Gain => _steps.Select((step, index) => step * _evidence[index].Slope).Sum();

    /// <summary>Takes the evidence at a hypothesis that has been accepted.</summary>
    public void Observe(Hypothesis hypothesis, VarianceEvidence[] evidence, int readings, bool afterStep)
    {
        double[] logRatios = [.. evidence.Select((each, index) => LogRatio(hypothesis, each, index, readings))];
        for (int index = 0; afterStep && _lastLogRatios is not null && index < _powers.Length; index++)
        {
            bool keepsDirection = logRatios[index] * _lastLogRatios[index] > 0;
            _powers[index] = keepsDirection
                ? Math.Min(Growth * _powers[index], MostPower)
                : Math.Min(_powers[index], Math.Max(_powers[index] / 3, 1));
        }

        _evidence = evidence;
        _lastLogRatios = logRatios;
        _steps = [.. logRatios.Select((logRatio, index) => Math.Clamp(_powers[index] * logRatio, -LongestStep, LongestStep))];
    }

    /// <summary>Shortens the next step, after one that raised the cost.</summary>
    public void Retreat()
    {
        for (int index = 0; index < _powers.Length; index++)
        {
            _steps[index] /= 4;
            _powers[index] = _steps[index] == 0 ? FirstPower : _steps[index] / _lastLogRatios![index];
        }
    }

    public Hypothesis Apply(Hypothesis hypothesis) => hypothesis with
    {
        ModelVariances = [.. hypothesis.ModelVariances.Select((variance, index) => variance * Math.Exp(_steps[index]))],
        SensorVariances =
        [
            .. hypothesis.SensorVariances.Select((variance, index) => variance * Math.Exp(_steps[problem.Variables + index])),
        ],
    };

    /// <summary>Zero for a variance that may not move that way.</summary>
    private double LogRatio(Hypothesis hypothesis, VarianceEvidence evidence, int index, int readings)
    {
        double logRatio = Math.Log(evidence.Seen / evidence.Expected);
        if (!double.IsFinite(logRatio))
            return 0;

        if (index >= problem.Variables)
        {
            bool isLeast = evidence.Expected < LeastSensorShare * readings / problem.Measurement.Count;
            return problem.FreeSensors[index - problem.Variables] && !(isLeast && logRatio < 0) ? logRatio : 0;
        }

        double deviation = Math.Sqrt(hypothesis.ModelVariances[index]) / problem.Scales[index];
        return (logRatio < 0 ? deviation > LeastDeviation : deviation < 1) ? logRatio : 0;
    }
}
