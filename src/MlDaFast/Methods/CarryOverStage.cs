namespace MlDaFast;

/// <summary>The stage that lets a small system's hybrid carry its last errors over to the first leads.</summary>
internal static class CarryOverStage
{
    public static TrainingState Learn(TrainingState state) => state.Job.Log.Time("tune", () =>
    {
        TrainingJob job = state.Job;
        if (state.LeavesNothing || job.Given.Training is { Correction: 0 } or { ReservoirAlone: true })
            return state;

        Forecaster hybrid = state.Hybrid!;
        hybrid.CarryOver = CarryOverFit.Find(job, hybrid.Filter.Setup, hybrid.Model);
        return state;
    });
}
