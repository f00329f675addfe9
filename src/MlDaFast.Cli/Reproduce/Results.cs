using MlDaFast.Reports;

namespace MlDaFast.Cli.Reproduce;

/// <summary>A statistic with its 95% interval, whose ends are NaN if there are too few trials for one.</summary>
internal readonly record struct Estimate(double Value, double Low, double High)
{
    public bool HasInterval => !double.IsNaN(Low);

    public string Format(string format) => HasInterval
        ? $"{Numbers.Text(Value, format)} ({Numbers.Text(Low, format)} to {Numbers.Text(High, format)})"
        : Numbers.Text(Value, format);
}

/// <summary>The outcomes of a campaign, or of one bootstrap resample of its trials.</summary>
internal sealed class Results
{
    private const int Resamples = 1000;
    private const int FewestTrialsForInterval = 5;

    private readonly Dictionary<string, Outcome[][]> _byDescription;
    private readonly Dictionary<Condition, Outcome[][]> _byCondition;
    private readonly SeededRandom? _resample;

    public Results(Dictionary<string, Outcome[][]> outcomesByDescriptionAndTrial)
        : this(outcomesByDescriptionAndTrial, [], null)
    {
    }

    private Results(Dictionary<string, Outcome[][]> byDescription, Dictionary<Condition, Outcome[][]> byCondition, SeededRandom? resample)
    {
        _byDescription = byDescription;
        _byCondition = byCondition;
        _resample = resample;
    }

    public int Trials(Condition condition) => ByTrial(condition).Length;

    public IEnumerable<Outcome> Of(Condition condition)
    {
        Outcome[][] trials = ByTrial(condition);
        if (_resample is not { } random)
            return trials.SelectMany(trial => trial);

        // Each call draws from a copy of one stream, so conditions that share their truths are resampled together.
        Outcome[][] drawn = [.. trials.Select(_ => trials[random.NextIndex(trials.Length)])];
        return drawn.SelectMany(trial => trial);
    }

    public IEnumerable<Outcome> Of(Condition condition, Scheme scheme, double inflation, int iteration = 0) =>
        Of(condition).Where(outcome => outcome.Scheme == scheme && outcome.Inflation == inflation && outcome.Iteration == iteration);

    /// <summary>Valid times, in Lyapunov times.</summary>
    public double[] ValidTimes(Condition condition, Scheme scheme, double inflation, int iteration = 0) =>
        [.. Of(condition, scheme, inflation, iteration).Select(outcome => condition.System.LyapunovTimes(outcome.ValidSteps))];

    public double Median(Condition condition, Scheme scheme, double inflation, int iteration = 0) =>
        Numbers.Median(ValidTimes(condition, scheme, inflation, iteration));

    /// <summary>The ρ with the longest median valid time, which is how the paper tunes each scheme.</summary>
    public double BestInflation(Condition condition, Scheme scheme) =>
        condition.Inflations.MaxBy(inflation => Median(condition, scheme, inflation));

    public double Best(Condition condition, Scheme scheme) => condition.Inflations.Max(inflation => Median(condition, scheme, inflation));

    public string DescribeBest(Condition condition, Scheme scheme) =>
        $"{Numbers.Text(Best(condition, scheme), "0.00")} ({Numbers.Text(BestInflation(condition, scheme))})";

    /// <summary>How many times longer the hybrid lasts than the baseline, each at its best ρ.</summary>
    public double Gain(Condition condition) => Best(condition, Scheme.Hybrid) / Best(condition, Scheme.Baseline);

    /// <summary>The median of an error at a scheme's best ρ. A run that failed counts as the worst.</summary>
    public double MedianError(Condition condition, Scheme scheme, Func<Outcome, double> error, int iteration = 0) =>
        Numbers.Median(Of(condition, scheme, BestInflation(condition, scheme), iteration)
            .Select(outcome => outcome.Failed ? double.PositiveInfinity : error(outcome)));

    /// <summary>The median of one part of the error of an iteration's analyses.</summary>
    public double AnalysisError(Condition condition, int iteration, Func<SplitError, double> part) =>
        MedianError(condition, Scheme.Hybrid, outcome => part(outcome.Analysis), iteration);

    /// <summary>
    /// Resamples whole trials of <paramref name="condition"/>'s system. The statistic chooses ρ afresh each time, so the interval includes
    /// that choice.
    /// </summary>
    public Estimate Bootstrap(Condition condition, Func<Results, double> statistic)
    {
        if (Trials(condition) < FewestTrialsForInterval)
            return new(statistic(this), double.NaN, double.NaN);
        double[] values =
            [.. Enumerable.Range(0, Resamples).Select(seed => statistic(new(_byDescription, _byCondition, new SeededRandom(seed))))];
        return new(statistic(this), Numbers.Quantile(values, 0.025), Numbers.Quantile(values, 0.975));
    }

    // A description is slow to build, and a bootstrap asks thousands of times.
    private Outcome[][] ByTrial(Condition condition) =>
        _byCondition.TryGetValue(condition, out Outcome[][]? trials)
            ? trials
            : _byCondition[condition] = _byDescription[condition.Description];
}
