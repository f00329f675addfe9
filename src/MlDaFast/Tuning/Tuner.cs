namespace MlDaFast;

/// <summary>Decides the settings that the user left open, stage by stage, from the training rows alone.</summary>
internal static class Tuner
{
    /// <summary>With fewer rows than this, a held-out fifth says nothing.</summary>
    private const int LeastRows = 100;

    public static FilterSettings ChooseFilter(TrainingJob job) =>
        job.Readings.Rows < LeastRows ? job.DefaultFilter : ChooseBaseline(job, new HeldOut(job), job.FilterModel).Filter;

    public static TrainingPlan Plan(TrainingJob job)
    {
        TrainingPlan plan = TrainingPlan.Untuned(job, job.DefaultFilter);
        if (job.IsPaper && !PaperHasOpenSettings(job.Given))
            return plan;
        RequireRows(job);
        return job.Log.Time("tune", () => Tune(job));
    }

    public static void RequireRows(TrainingJob job)
    {
        if (job.Readings.Rows < LeastRows)
            Require.Fail($"There are too few rows to choose settings from: {job.Readings.Rows}, where at least {LeastRows} are needed. Give more rows, or give every setting with training.method = \"paper\".");
    }

    public static Candidate ChooseBaseline(TrainingJob job, HeldOut heldOut, Model forecasting)
    {
        job.Report("choosing the filter's settings", 0);
        (FilterSettings filter, Score score) = new FilterSearch(job, heldOut, job.Given.Filter.Inflation is null, job.NoiseIsOpen).Explore(job.FilterModel, forecasting, job.DefaultFilter);
        return new(forecasting, filter, score);
    }

    private static bool PaperHasOpenSettings(HybridSettings given) =>
        given.Filter.Inflation is null || given.Training.Ridge is null || given.Reservoir.InputScale is null || given.Reservoir.SpectralRadius is null;

    private static TrainingPlan Tune(TrainingJob job)
    {
        var heldOut = new HeldOut(job);
        TrainingSettings given = job.Given.Training;
        Candidate baseline = ChooseBaseline(job, heldOut, job.Model), corrected = baseline;
        TrainingPlan plan = TrainingPlan.Untuned(job, baseline.Filter);
        if (!job.IsPaper)
        {
            (Moments scaling, Track? analyses) = Survey(job, heldOut, baseline.Filter);
            plan = plan with { Scaling = scaling };
            var filters = new FilterSearch(job, heldOut, (given.FirstInflation ?? job.Given.Filter.Inflation) is null, job.NoiseIsOpen && given.FirstNoise is null);
            if (!given.ReservoirAlone && job.Options.FilterModel is null)
                corrected = new PolynomialSearch(job, heldOut, filters, scaling, analyses).Choose(baseline with { Filter = plan.FirstFilter });
            plan = plan.WithCorrected(job, corrected);
        }

        HybridModel? hybrid = null;
        if (given.Correction != 0)
        {
            job.Report("choosing the reservoir", 0);
            var search = new ReservoirSearch(job, heldOut, plan, corrected.Score);
            (plan, hybrid) = (search.Choose(), search.Hybrid);
        }

        if (job.IsPaper)
            return plan;
        NoteDropped(job, plan);
        job.Report("calibrating the spread", 0);
        double[] baselineFactors = SpreadCalibration.Find(job, heldOut, job.Setup(job.FilterModel, baseline.Filter), job.Model);
        Model forecasting = hybrid ?? plan.Corrected;
        FilterSetup cycling = plan.Setup(job, plan.Training.Cycling == Cycling.Hybrid ? hybrid : null);
        return plan with
        {
            BaselineSpreadFactors = baselineFactors,
            HybridSpreadFactors = forecasting == job.Model && cycling.Settings == baseline.Filter ? baselineFactors : SpreadCalibration.Find(job, heldOut, cycling, forecasting),
        };
    }

    private static (Moments Scaling, Track? Analyses) Survey(TrainingJob job, HeldOut heldOut, FilterSettings filter)
    {
        FilterSetup setup = job.Setup(job.FilterModel, filter);
        if (Track.Record(job, setup, heldOut.FitRow, heldOut.EndRow) is { } track)
            return (track.Summarise(job.Model, heldOut.WarmUp), track);

        // Run from the first row, so that the error names the row as the user counts it.
        var moments = new RunningMoments(job.Model.Dimension);
        job.Run(job.NewFilter(setup), heldOut.EndRow, null, (_, mean) => moments.Add(mean));
        return (moments.Summarise(job.Model), null);
    }

    private static void NoteDropped(TrainingJob job, TrainingPlan plan)
    {
        if (plan.Training.Correction != 0 || job.Given.Training.Correction == 0)
            return;
        if (plan.Corrected == job.Model)
            job.Log.Note($"No correction clearly beat the model on held-out rows, so none is applied: the hybrid is the model.");
        else
            job.Log.Note($"The polynomial correction left the reservoir nothing that helped on held-out rows, so the reservoir is dropped.");
    }
}
