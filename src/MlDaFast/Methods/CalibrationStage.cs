namespace MlDaFast;

/// <summary>The last stage: each forecaster's spread is made honest, once nothing about it can change any more.</summary>
internal static class CalibrationStage
{
    public static TrainingState Calibrate(TrainingState state) => state.HeldOut is not { } heldOut ? state : state.Job.Log.Time("calibrate", () =>
    {
        (TrainingJob job, TrainingJob plain, TrainingPlan plan) = (state.Job, state.Identified.Job, state.Plan);
        job.Report("calibrating the spread", 0);
        HybridModel? hybrid = plan.Correction == 0 ? null : state.IsHeldOutHybridStale || state.HeldOutHybrid is null ? TrainHeldOut(state) : state.HeldOutHybrid;
        FilterSetup cycling = plan.CyclingSetup(job, hybrid);
        Model forecasting = hybrid ?? plan.Corrected;
        bool isBaseline = forecasting == job.Model && cycling.Settings == plan.BaselineFilter;

        Forecaster[] forecasters = isBaseline ? [state.Baseline!] : [state.Baseline!, state.Hybrid!];
        Kernels.Workers.Run(forecasters.Length, Defaults.IsLarge(job.Model) ? 1 : job.Options.Backend.Threads, (index, _) =>
            forecasters[index].SpreadFactors = index == 0
                ? SpreadCalibration.Find(plain, heldOut.For(plain), plain.Setup(plain.FilterModel, plan.BaselineFilter), plain.Model)
                : SpreadCalibration.Find(job, heldOut, cycling, forecasting));
        state.Hybrid!.SpreadFactors = forecasters[^1].SpreadFactors;
        return state;
    });

    /// <summary>The final plan's hybrid, from the rows before the held-out ones. On the rows that it learnt from, it would look too good.</summary>
    private static HybridModel? TrainHeldOut(TrainingState state)
    {
        TrainingJob job = state.Job;
        int rows = state.Plan.Sync + HeldOut.LeastRows < state.HeldOut!.FirstRow ? state.HeldOut.FirstRow : job.Rows;
        return new TrainingRun(job with { Recording = job.Recording.Slice(0, rows), Log = new() }, state.Plan, observer: null).Train().Hybrid;
    }
}
