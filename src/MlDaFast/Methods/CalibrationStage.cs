namespace MlDaFast;

/// <summary>The last stage: each forecaster's spread is made honest, once nothing about it can change any more.</summary>
internal static class CalibrationStage
{
    public static TrainingState Calibrate(TrainingState state)
    {
        if (state.HeldOut is { } heldOut)
            state.Job.Log.Time("calibrate", () => Calibrate(state, heldOut));

        return state;
    }

    private static void Calibrate(TrainingState state, HeldOut heldOut)
    {
        TrainingJob job = state.Job;
        TrainingJob plain = state.Identified.Job;
        TrainingPlan plan = state.Plan;
        job.Report("calibrating the spread", 0);
        HybridModel? hybrid = HeldOutHybrid(state);
        FilterSetup cycling = plan.CyclingSetup(job, hybrid);
        Model forecasting = hybrid ?? plan.Corrected;
        CarryOver? carryOver = state.Hybrid!.CarryOver;
        bool isBaseline = forecasting == job.Model && cycling.Settings == plan.BaselineFilter && carryOver is null;

        Forecaster[] forecasters = isBaseline ? [state.Baseline!] : [state.Baseline!, state.Hybrid];
        Kernels.Workers.Run(forecasters.Length, job.SideBySide, (index, _) =>
            forecasters[index].SpreadFactors = index == 0
                ? SpreadCalibration.Find(plain, heldOut.For(plain), plain.Setup(plain.FilterModel, plan.BaselineFilter), plain.Model, null)
                : SpreadCalibration.Find(job, heldOut, cycling, forecasting, carryOver));
        state.Hybrid.SpreadFactors = forecasters[^1].SpreadFactors;
    }

    /// <summary>
    /// The final plan's hybrid, from the rows before the held-out ones. On those that it learnt from, it would look too good.
    /// </summary>
    private static HybridModel? HeldOutHybrid(TrainingState state)
    {
        if (state.Plan.Correction == 0)
            return null;
        if (state is { IsHeldOutHybridStale: false, HeldOutHybrid: { } known })
            return known;

        TrainingJob job = state.Job;
        int rows = state.Plan.Sync + HeldOut.LeastRows < state.HeldOut!.FirstRow ? state.HeldOut.FirstRow : job.Rows;
        return new TrainingRun(job with { Recording = job.Recording.Slice(0, rows), Log = new() }, state.Plan, null).Train().Hybrid;
    }
}
