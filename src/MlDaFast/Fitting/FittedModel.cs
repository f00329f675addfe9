namespace MlDaFast;

/// <summary>A hypothesis that has been fitted to the whole of a problem, with the states that its filter finds.</summary>
/// <param name="Problem">The problem.</param>
/// <param name="Hypothesis">The fit.</param>
/// <param name="Analyses">The filter's state at each row.</param>
/// <param name="Cost">Minus the logarithm of the likelihood.</param>
/// <param name="LeavesNothing">Whether the model is as good as right.</param>
internal sealed record FittedModel(FitProblem Problem, Hypothesis Hypothesis, Series Analyses, double Cost, bool LeavesNothing)
{
    /// <summary>
    /// Choices between forms are made on about this many rows. More would sharpen the values, but seldom change the choice.
    /// </summary>
    private const int MostSampleRows = 3000;

    private const int LeastSampleRows = 900;
    private const int SampleStretches = 3;

    /// <summary>The likeliest parameters, if those of <see cref="Hypothesis"/> were moved away from them to suit long forecasts.</summary>
    public Hypothesis? Likeliest { get; init; }

    /// <summary>The <see cref="Likelihood.Redundancy"/> under which the likeliest values were fitted.</summary>
    public double Redundancy { get; init; } = 1;

    public Model Model => Problem.CreateModel(Hypothesis);

    public Measurement Measurement => Problem.CreateMeasurement(Hypothesis);

    public static FittedModel Of(Likelihood likelihood, Hypothesis hypothesis)
    {
        double cost = likelihood.Evaluate(hypothesis);
        Series analyses = likelihood.Trace.Analyses;
        return new(
            likelihood.Problem, hypothesis, new Series(analyses.Values.ToArray(), analyses.Columns), cost, likelihood.LeavesNothing());
    }

    /// <summary>A row costs more with more variables, but as a rule it then has more readings too.</summary>
    public static int SampleRows(FitProblem problem) => Math.Clamp(8 * MostSampleRows / problem.Variables, LeastSampleRows, MostSampleRows);

    /// <summary>The problem on a few stretches that are spread over the rows, or on all of them if they are few.</summary>
    public (FitProblem Problem, Hypothesis Hypothesis) Sample()
    {
        Recording recording = Problem.Recording;
        int length = SampleRows(Problem) / SampleStretches;
        if (recording.Rows <= (SampleStretches + 1) * length)
            return (Problem, Hypothesis);

        List<Excerpt> stretches = [];
        for (int index = 0; index < SampleStretches; index++)
        {
            int first = (int)((long)index * (recording.Rows - length) / (SampleStretches - 1));
            for (int row = first; row < first + length; row += stretches[^1].Rows)
                stretches.Add(new(row, Math.Min(recording.RunEnd(row), first + length) - row));
        }

        return Problem.Cut(stretches, Hypothesis, Analyses);
    }
}
