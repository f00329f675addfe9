namespace MlDaFast.Files;

/// <summary>What <see cref="Job.Backtest"/> found.</summary>
public sealed class Evaluation
{
    internal Evaluation(
        Problem problem,
        BacktestResult scores,
        List<(string Name, Forecaster Forecaster)> schemes,
        double? exponent,
        JobSummary summary,
        Share share)
    {
        Problem = problem;
        Scores = scores;
        Forecasters = [.. schemes.Select(scheme => scheme.Forecaster)];
        LyapunovExponent = exponent;
        Summary = summary;
        Share = share;
        Sentences = [.. BacktestVerdict.Of(scores, problem.Columns)];
        summary.Headline = string.Join('\n', Sentences);
        summary.Details = new SkillTable(this).ToText();
        summary.WriteResult = json => SkillJson.Write(json, this);

        // The table marks the valid times that are only lower bounds, which is usual for a system that is not chaotic.
        summary.Add(BacktestNotes.Faults(scores.Data, scores.Schemes));
    }

    /// <summary>The problem as it was given.</summary>
    public Problem Problem { get; }

    /// <summary>Every score of every scheme, and those of the references.</summary>
    public BacktestResult Scores { get; }

    /// <summary>A few sentences that say which scheme forecast best, and whether one that needs no model did better.</summary>
    public string Verdict => string.Join(' ', Sentences);

    /// <summary>The problem's exponent, or else the model's own where that is cheap to find and clearly positive.</summary>
    public double? LyapunovExponent { get; }

    /// <summary>What was learnt, the settings and the warnings; and the whole result as text or JSON.</summary>
    public JobSummary Summary { get; }

    /// <summary>Each scheme's forecaster, still at the last training row.</summary>
    internal Forecaster[] Forecasters { get; }

    internal string[] Sentences { get; }

    internal Share Share { get; }

    /// <summary>The model time of a lead: the mean of the scored rows' intervals, if they are uneven.</summary>
    internal double TimeStep
    {
        get
        {
            BacktestData data = Scores.Data;
            double Span(int start) => data.Recording.Times[start + data.LeadsFrom(start)] - data.Recording.Times[start];
            return data.Recording.TimeStep ?? data.Starts.Sum(Span) / data.Starts.Sum(start => (double)data.LeadsFrom(start));
        }
    }
}
