namespace MlDaFast;

/// <summary>The stages that choose a reservoir for what the corrected model still gets wrong, and train it on every row.</summary>
internal static class ReservoirStages
{
    private const int MostRetries = 2;
    private const double RidgeFactor = 30;

    private enum Verdict
    {
        Sound,
        Worse,
        LeansOnInputs,
    }

    public static TrainingState Choose(TrainingState state) => state.HeldOut is not { } heldOut ? state : state.Job.Log.Time("tune", () =>
    {
        TrainingJob job = state.Job;
        TrainingPlan plan = state.Plan;
        if (plan.Correction == 0)
            return state;
        if (ReservoirSearch.IsGuarded(job) && (job.Rows < HeldOut.LeastRows || state.LeavesNothing))
            return state with { Plan = plan.WithoutReservoir() };
        if (job.Rows < HeldOut.LeastRows)
            return state;

        job.Report("choosing the reservoir", 0);
        heldOut = job.Guide is null ? heldOut : heldOut.For(job);
        Score score = state.Score ?? heldOut.Judge(plan.Setup(job, null), plan.Corrected);
        (TrainingPlan chosen, HybridModel? hybrid) = new ReservoirSearch(job, heldOut, plan, score).Choose();
        return state with { Plan = chosen, HeldOutHybrid = hybrid, HeldOut = heldOut, Score = score, PlainPlan = plan };
    });

    public static TrainingState Train(TrainingState state)
    {
        TrainingJob job = state.Job;
        TrainingJob plain = state.Identified.Job;

        // A reservoir's training has its own use for the threads, and a user's own code is called on the user's thread.
        bool isBeside = plain.SideBySide > 1 && state.Plan.Correction == 0 && state.Plan.Corrected != plain.Model;
        if (!isBeside || plain.Options is not { OnAnalysis: null, CreateAnalysis: null })
            return Finish(state, new TrainingRun(job, state.Plan, job.Options.OnAnalysis).Train());

        job.Report("filtering", 0);
        var run = new TrainingRun(job with { Options = job.Options with { Progress = null } }, state.Plan, observer: null);
        Trained? trained = null;
        EnsembleFilter baseline = plain.NewFilter(plain.Setup(plain.FilterModel, state.Plan.BaselineFilter));
        Kernels.Workers.Run(2, plain.SideBySide, (item, _) =>
        {
            if (item == 0)
                trained = run.Train();
            else
                plain.Run(baseline, plain.Rows, null, null);
        });
        return Finish(state, trained!, baseline);
    }

    /// <summary>
    /// The hybrid that is trained on every row is not the one that the search judged, and with a small ridge it can be unstable where
    /// that one was not. So it too must forecast better than the model that it corrects, and pass the guard.
    /// </summary>
    public static TrainingState TrainAndCheck(TrainingState state)
    {
        TrainingJob job = state.Job;
        Trained? trained = null;
        for (int retry = 0; trained is null && state.HeldOutHybrid is not null && ReservoirSearch.IsGuarded(job); retry++)
        {
            trained = new TrainingRun(job, state.Plan, observer: null).Train();
            Verdict verdict = job.Log.Time("tune", () => Check(state, trained));
            if (verdict == Verdict.Sound)
                break;

            // A larger ridge would only hide a reliance on the inputs, by shrinking all that the reservoir does.
            bool raises = verdict == Verdict.Worse && retry < MostRetries && job.Given.Training.Ridge is null;
            string fault = verdict == Verdict.Worse ? "forecast worse than without its reservoir" : "went astray under other inputs";
            string remedy = raises ? "the ridge is raised" : "the reservoir is dropped";
            job.Log.Note($"Trained on every row, the hybrid {fault}, so {remedy}.");
            trained = null;
            state = raises
                ? state with { Plan = state.Plan with { Ridge = RidgeFactor * state.Plan.Ridge } }
                : state with { Plan = state.PlainPlan!.WithoutReservoir(), HeldOutHybrid = null };
            state = state with { IsHeldOutHybridStale = true };
        }

        // The observer must see one pass only, so it waits until the plan is sure.
        return trained is not null && job.Options.OnAnalysis is null ? Finish(state, trained) : Train(state);
    }

    private static Verdict Check(TrainingState state, Trained trained)
    {
        TrainingJob job = state.Job;
        HeldOut heldOut = state.HeldOut!;
        TrainingPlan plain = state.PlainPlan!;
        FilterSetup setup = trained.Plan.CyclingSetup(job, trained.Hybrid);
        if (heldOut.Judge(setup, trained.Hybrid!).Value >= state.Score!.Value)
            return Verdict.Worse;

        // A field's held-out rows hold as many independent stretches as all of a small system's.
        int firstRow = job.Guide is null ? heldOut.FirstRow - heldOut.WarmUp : heldOut.FitRow;
        Track? Record(FilterSetup filter) => Track.Record(job, filter with { Sync = heldOut.WarmUp / 2 }, firstRow, heldOut.EndRow);

        if (Record(plain.Setup(job, null)) is not { } reference)
            return Verdict.Sound;

        var guard = new Guard(job, reference, plain.Corrected, job.Given.Training.Horizon ?? heldOut.Horizon);
        if (guard.Judge(Record(setup), trained.Hybrid!) is not null)
            return Verdict.Sound;

        return guard.LeantOnInputs ? Verdict.LeansOnInputs : Verdict.Worse;
    }

    private static TrainingState Finish(TrainingState state, Trained trained, EnsembleFilter? baseline = null)
    {
        state.Job.Log.NoteHealth(trained.Forecaster.Filter, "The filter");
        return state with
        {
            Plan = trained.Plan,
            IsHeldOutHybridStale = state.IsHeldOutHybridStale || trained.Plan != state.Plan,
            Hybrid = trained.Forecaster,
            Baseline = Baseline(state.Identified.Job, state.Plan, baseline ?? trained.FirstFilter),
        };
    }

    private static Forecaster Baseline(TrainingJob job, TrainingPlan plan, EnsembleFilter first)
    {
        FilterSetup setup = job.Setup(job.FilterModel, plan.BaselineFilter);
        if (first.Model != setup.Model || first.Setup.Settings != setup.Settings)
        {
            return new(
                job.Log.Time("baseline", () => job.Run(job.NewFilter(setup), job.Rows, "filtering for the baseline", null)), job.Model);
        }

        var filter = new EnsembleFilter(setup);
        filter.ContinueFrom(first);
        return new(filter, job.Model);
    }
}
