namespace MlDaFast;

/// <summary>The methods of training, each a list of stages that follow <see cref="Identification"/>.</summary>
internal static class Method
{
    /// <summary>Wikner et al. (2021). Its first two stages do nothing if every setting is given.</summary>
    private static readonly Stage[] s_paper = [FilterStages.Search, ReservoirStages.Choose, ReservoirStages.Train];

    /// <summary>Ours for a small system, whose filter and correction come from the likelihood.</summary>
    private static readonly Stage[] s_small =
    [
        FilterStages.TakeFitted,
        TermStage.Learn,
        ReservoirStages.Choose,
        ReservoirStages.TrainAndCheck,
        CarryOverStage.Learn,
        CalibrationStage.Calibrate,
    ];

    /// <summary>Ours for a field, whose filter and correction come from held-out forecasts of an ensemble.</summary>
    private static readonly Stage[] s_field =
        [FilterStages.Search, PolynomialStage.Learn, ReservoirStages.Choose, ReservoirStages.TrainAndCheck, CalibrationStage.Calibrate];

    public static TrainingState Run(Identification identified)
    {
        TrainingJob job = identified.Job;
        TrainingState state = PartStage.PartOf(job) is { } part
            ? PartStage.Adopt(First(identified), job.Log.Time("tune", () => Run(s_field, identified with { Job = part })))
            : Run(job.IsPaper ? s_paper : job.Guide is not null ? s_small : s_field, identified);

        bool isUncorrected = state.Hybrid!.Model == job.Model && state.Hybrid.CarryOver is null;
        if (isUncorrected && job.Given.Training.Correction != 0)
            job.Log.Note($"No correction clearly beat the model, so none is applied: the hybrid is the model.");

        return state;
    }

    private static TrainingState Run(Stage[] stages, Identification identified) =>
        stages.Aggregate(First(identified), (state, stage) => stage(state));

    private static TrainingState First(Identification identified) =>
        new(identified, identified.Job, new(identified.Job, identified.Job.DefaultFilter));
}
