namespace MlDaFast;

/// <summary>The methods of training, each a list of stages that follow <see cref="Identification"/>.</summary>
internal static class Method
{
    /// <summary>Wikner et al. (2021). Its first two stages do nothing if every setting is given.</summary>
    private static readonly Stage[] s_paper = [FilterStages.Search, ReservoirStages.Choose, ReservoirStages.Train];

    /// <summary>Ours for a small system, whose filter and correction come from the likelihood.</summary>
    private static readonly Stage[] s_small =
        [FilterStages.TakeFitted, TermStage.Learn, ReservoirStages.Choose, ReservoirStages.TrainAndCheck, CalibrationStage.Calibrate];

    /// <summary>Ours for a field, whose filter and correction come from held-out forecasts of an ensemble.</summary>
    private static readonly Stage[] s_field =
        [FilterStages.Search, PolynomialStage.Learn, ReservoirStages.Choose, ReservoirStages.TrainAndCheck, CalibrationStage.Calibrate];

    public static TrainingState Run(Identification identified)
    {
        TrainingJob job = identified.Job;
        Stage[] stages = job.IsPaper ? s_paper : job.Guide is not null ? s_small : s_field;
        return stages.Aggregate(new TrainingState(identified, job, new(job, job.DefaultFilter)), (state, stage) => stage(state));
    }
}
