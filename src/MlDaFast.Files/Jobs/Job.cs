using System.Diagnostics;

namespace MlDaFast.Files;

/// <summary>
/// The whole job, from a problem and its data to a result. The tool, the C library and the Python package all do it here.
/// </summary>
public static class Job
{
    /// <summary>
    /// Estimates the problem's unknowns, learns what its model gets wrong, and stands ready to forecast from the last row.
    /// </summary>
    /// <exception cref="ArgumentException">A size or a setting is wrong, or there are too few rows.</exception>
    /// <exception cref="InvalidDataException">The data has no reading.</exception>
    /// <exception cref="NumericalException">The model or its filter blew up.</exception>
    public static TrainedModel Train(Problem problem, RecordedTable data, JobOptions? options = null)
    {
        options ??= new();
        var setup = new JobSetup(problem, data, options, trains: true);
        TrainingOptions training = setup.Training;
        if (options.OnEstimate is { } observe)
            training = training with { OnAnalysis = (row, mean) => observe(row, setup.Show(mean), []) };

        TrainingResult result = options.Analyses is { } analyses
            ? HybridTrainer.Train(setup.Family, setup.Recording, setup.SelectStates(analyses, nameof(options.Analyses)), training)
            : HybridTrainer.Train(setup.Family, setup.Recording, training);
        JobSummary summary = setup.Summary;
        summary.Add(result.Notes, result.Seconds);
        summary.Add(PrecisionNotes(result));
        summary.Findings = JobFindings.Of(setup, result);
        summary.Headline = $"Trained on {Describe(data.Recording)}.";
        summary.Describe(data.Recording.Rows, result.Hybrid.Filter.Health);

        Problem fitted = problem.WithFindings(
            [.. problem.Estimated.Select(name => result.BaselineEstimates[name].Value)],
            result.Model.Integrator,
            summary.Findings.WholeNoise);
        return new(fitted, result.Hybrid, result.Baseline, data.Clock.Copy(), summary)
        {
            Training = setup.Recording,
            Recent = setup.Recording,
            Share = options.Share,
        };
    }

    /// <summary>Estimates the problem's unknowns, and then every variable at every row, with the model as it is written.</summary>
    /// <inheritdoc cref="Train" path="/exception"/>
    public static StateEstimates Assimilate(Problem problem, RecordedTable data, JobOptions? options = null)
    {
        options ??= new();
        var setup = new JobSetup(problem, data, options, trains: false);
        int rows = options.OnEstimate is null ? setup.Recording.Rows : 0;
        Limits.RequireMemory(
            2.0 * rows * problem.Model.OwnDimension, $"Keeping {rows} estimates", "Take them one at a time with OnEstimate.");
        var means = new Series(rows, problem.Model.OwnDimension);
        var spreads = new Series(rows, problem.Model.OwnDimension);
        EstimateObserver observe = options.OnEstimate ?? Keep;
        TrainingOptions filtering = setup.Training with
        {
            Smooth = options.Smooth,
            FirstBackground =
                options.FirstMembers is { } members ? ToEnsemble(setup.SelectStates(members, nameof(options.FirstMembers))) : null,
        };
        filtering = options.MeansOnly
            ? filtering with { OnAnalysis = (row, mean) => observe(row, setup.Show(mean), []) }
            : filtering with { OnEstimate = (row, mean, spread) => observe(row, setup.Show(mean), setup.Show(spread)) };

        AssimilationResult result = Assimilation.Run(setup.Family, setup.Recording, filtering);
        JobSummary summary = setup.Summary;
        summary.Add(result.Notes, result.Seconds);
        summary.Findings = JobFindings.Of(setup, result);
        summary.Headline = $"Estimated the state at {Describe(data.Recording)}.";
        summary.Describe(data.Recording.Rows, result.Filter.Health);
        return new(means, spreads, result.Filter, setup);

        void Keep(int row, ReadOnlySpan<double> mean, ReadOnlySpan<double> spread)
        {
            mean.CopyTo(means[row]);
            spread.CopyTo(spreads[row]);
        }
    }

    /// <summary>
    /// Trains on some rows, and scores forecasts of others: the model's alone (<c>baseline</c>), and the corrected model's (<c>hybrid</c>).
    /// </summary>
    /// <param name="problem">The problem. Unless it gives <c>training.horizon</c>, that is the length of the forecasts.</param>
    /// <param name="data">The training rows, and then, unless the plan has a test recording, those to score on.</param>
    /// <param name="plan">Which forecasts to make. Its backend, progress and cancellation are replaced by those of the options.</param>
    /// <param name="options">The seed and the rest.</param>
    /// <inheritdoc cref="Train" path="/exception"/>
    public static Evaluation Backtest(Problem problem, RecordedTable data, BacktestOptions plan, JobOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(plan);
        options ??= new();
        var setup = new JobSetup(problem, data, options, trains: true);
        plan = plan with
        {
            Test = plan.Test is null ? null : setup.Select(plan.Test),
            Truth = plan.Truth is null ? null : setup.SelectStates(plan.Truth, nameof(plan.Truth)),
            Backend = options.Backend,
            Progress = options.Progress,
            Cancellation = options.Cancellation,
        };
        int[] starts = MlDaFast.Backtest.Starts(setup.Recording, plan);
        int leads = starts.Max(start => Math.Min(plan.Leads, (plan.Test ?? setup.Recording).RunEnd(start) - 1 - start));
        Recording training = setup.Recording.Slice(0, plan.TrainingRows > 0 ? plan.TrainingRows : setup.Recording.Rows);
        List<(string Name, Forecaster Forecaster)> schemes = TrainSchemes(setup, training, leads, options.ScoresReservoirAlone);

        // With an ensemble from every start, its mean can be set beside the other schemes.
        long rows = setup.Recording.Rows + (plan.Test?.Rows ?? 0);
        if (plan.EnsembleStarts > 0
            && (long)starts.Length * leads <= MlDaFast.Backtest.AffordableEnsembleSteps(schemes[0].Forecaster, rows))
        {
            plan = plan with { EnsembleStarts = starts.Length };
        }

        long began = Stopwatch.GetTimestamp();
        BacktestResult scores = MlDaFast.Backtest.Run(schemes, setup.Recording, plan);
        double? exponent = problem.LyapunovExponent ?? ModelExponent.Find(setup, schemes[0].Forecaster.Model);
        setup.Summary.AddSeconds("forecast", began);
        return new(problem, scores, schemes, exponent, setup.Summary, options.Share);
    }

    private static List<(string Name, Forecaster Forecaster)> TrainSchemes(JobSetup setup, Recording rows, int leads, bool alsoAlone)
    {
        TrainingSettings given = setup.Training.Settings.Training;
        TrainingSettings settings = given.Method == TrainingMethod.Paper ? given : given with { Horizon = given.Horizon ?? leads };
        TrainingResult trained = TrainWith(settings);
        setup.Summary.Add(trained.Notes, trained.Seconds);
        setup.Summary.Add(PrecisionNotes(trained));
        setup.Summary.Findings = JobFindings.Of(setup, trained);
        List<(string, Forecaster)> schemes = [("baseline", trained.Baseline), ("hybrid", trained.Hybrid)];
        if (alsoAlone)
        {
            long began = Stopwatch.GetTimestamp();
            schemes.Add(("reservoir", TrainWith(settings with { ReservoirAlone = true }).Hybrid));
            setup.Summary.AddSeconds("reservoir_alone", began);
        }

        return schemes;

        TrainingResult TrainWith(TrainingSettings training) => HybridTrainer.Train(
            setup.Family, rows, setup.Training with { Settings = setup.Training.Settings with { Training = training } });
    }

    private static string[] PrecisionNotes(TrainingResult result) => result.Hybrid.PrecisionNote is { } note ? [note] : [];

    private static string Describe(Recording recording) =>
        Wording.Count(recording.Rows, "row") + (recording.RunStarts.Count > 1 ? $" in {recording.RunStarts.Count} runs" : "");

    private static Ensemble ToEnsemble(Series members)
    {
        var ensemble = new Ensemble(members.Columns, Require.AtLeast(members.Rows, 2, "The number of first members"));
        for (int member = 0; member < members.Rows; member++)
            ensemble.SetMember(member, members[member]);
        return ensemble;
    }
}
