namespace MlDaFast;

/// <summary>Decides the settings that the user left open, stage by stage, from the training rows alone.</summary>
internal static class Tuner
{
    /// <summary>With fewer rows than this, a held-out fifth says nothing.</summary>
    private const int LeastRows = 100;

    /// <summary>Beyond this, the dozens of trial runs would take hours.</summary>
    private const int MostVariables = 50_000;

    public static FilterSettings ChooseFilter(TrainingJob job) =>
        CanTune(job) ? ChooseBaseline(job, new HeldOut(job), job.FilterModel).Filter : job.DefaultFilter;

    public static TrainingPlan Plan(TrainingJob job)
    {
        TrainingPlan plan = TrainingPlan.Untuned(job, job.DefaultFilter);
        TrainingSettings given = job.Given.Training;
        if (given.Polynomial > 0 && (given.ReservoirAlone || job.Options.FilterModel is not null))
            Require.Fail("training.polynomial cannot go with training.reservoir_alone or with a separate filter model. Remove one of them.");
        if (job.IsPaper && !PaperHasOpenSettings(job.Given))
            return plan;

        // A large field has samples to spare in a few rows; a small system would only be overfitted.
        if (!Defaults.IsLarge(job.Model) || given.Polynomial > 0)
            RequireRows(job);
        if (given.Polynomial > 0 || CanTune(job))
            return job.Log.Time("tune", () => Tune(job));
        int rows = Math.Min(job.Readings.Rows, LeastRows);
        return job.IsPaper ? plan : plan with { Scaling = job.Log.Time("tune", () => FirstMoments(job, plan.FirstFilter, rows)) };
    }

    public static void RequireRows(TrainingJob job)
    {
        if (job.Readings.Rows >= LeastRows)
            return;
        Require.Fail($"There are too few rows to choose settings from: {job.Readings.Rows}, where at least {LeastRows} are needed. "
            + "Give more rows, or give every setting with training.method = \"paper\".");
    }

    public static Candidate ChooseBaseline(TrainingJob job, HeldOut heldOut, Model forecasting)
    {
        job.Report("choosing the filter's settings", 0);
        var search = FilterSearch.OfOpenSettings(job, heldOut);
        (FilterSettings filter, Score score) = search.Explore(job.FilterModel, forecasting, job.DefaultFilter);
        return new(forecasting, filter, score);
    }

    /// <summary>If not, it leaves a note that says so.</summary>
    private static bool CanTune(TrainingJob job)
    {
        string? reason = job.Readings.Rows < LeastRows ? $"fewer than {LeastRows} rows"
            : job.Model.Domain.WholeVariables > MostVariables ? $"over {MostVariables} variables"
            : null;
        if (reason is not null)
            job.Log.Note($"With {reason}, nothing is tried on held-out rows, and open settings have plain defaults.");
        return reason is null;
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
            Track? analyses = Track.Record(job, job.Setup(job.FilterModel, baseline.Filter), heldOut.FitRow, heldOut.EndRow);

            // Without a track the filter blew up. Running it from the first row makes the error name the row as the user counts it.
            Moments scaling = analyses?.Summarise(job.Model, heldOut.WarmUp) ?? FirstMoments(job, baseline.Filter, heldOut.EndRow);
            plan = plan with { Scaling = scaling };
            if (!given.ReservoirAlone && job.Options.FilterModel is null)
                corrected = new PolynomialSearch(job, heldOut, scaling, analyses).Choose(baseline);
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
        FilterSetup cycling = plan.CyclingSetup(job, hybrid);
        bool isBaseline = forecasting == job.Model && cycling.Settings == baseline.Filter;
        return plan with
        {
            BaselineSpreadFactors = baselineFactors,
            HybridSpreadFactors = isBaseline ? baselineFactors : SpreadCalibration.Find(job, heldOut, cycling, forecasting),
        };
    }

    private static Moments FirstMoments(TrainingJob job, FilterSettings filter, int rows)
    {
        var moments = new RunningMoments(job.Model.Dimension);
        job.Run(job.NewFilter(job.Setup(job.FilterModel, filter)), rows, null, (_, mean) => moments.Add(mean));
        return moments.Summarise(job.Model);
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
