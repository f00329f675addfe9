namespace MlDaFast;

/// <summary>The stage that gives a field its scales, and on a uniform grid a polynomial that all points share.</summary>
internal static class PolynomialStage
{
    public static TrainingState Learn(TrainingState state) => state.Job.Log.Time("tune", () =>
    {
        TrainingJob job = state.Job;
        TrainingPlan plan = state.Plan;
        if (state.HeldOut is not { } heldOut)
            return state with { Plan = plan with { Scaling = FirstMoments(job, plan.FirstFilter, Math.Min(job.Rows, HeldOut.LeastRows)) } };

        // Without a track the filter blew up. Running it from the first row makes the error name the row as the user counts it.
        Track? analyses = Track.Record(job, job.Setup(job.FilterModel, plan.BaselineFilter), heldOut.FitRow, heldOut.EndRow);
        plan = plan with
        {
            Scaling = analyses?.Summarise(job.Model, heldOut.WarmUp) ?? FirstMoments(job, plan.BaselineFilter, heldOut.EndRow),
        };
        if (job.Given.Training.ReservoirAlone || job.Options.FilterModel is not null)
            return state with { Plan = plan };

        Candidate chosen = new PolynomialSearch(job, heldOut, plan.Scaling).Choose(new(job.Model, plan.BaselineFilter, state.Score!));
        return state with
        {
            Plan = plan.WithCorrected(chosen.Model, chosen.Polynomial?.Basis.Degree ?? 0, chosen.Filter),
            Score = chosen.Score,
        };
    });

    private static Moments FirstMoments(TrainingJob job, FilterSettings filter, int rows)
    {
        var moments = new RunningMoments(job.Model.Dimension);
        job.Run(job.NewFilter(job.Setup(job.FilterModel, filter)), rows, null, (_, mean) => moments.Add(mean));
        return moments.Summarise(job.Model);
    }
}
