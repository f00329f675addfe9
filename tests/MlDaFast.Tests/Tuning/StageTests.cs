namespace MlDaFast.Tests.Tuning;

[Trait("Category", "Slow")]
public class StageTests
{
    private static readonly Twin s_twin = Twin.Lorenz63(2000);

    [Fact]
    public void A_hybrid_that_the_last_check_changes_is_calibrated_as_it_then_is()
    {
        var options = new TrainingOptions { Settings = new() { Training = new() { Terms = 0, Polynomial = 0 } } };
        var recording = new Recording(s_twin.Readings, s_twin.Model.TimeStep);
        Identification identified = Identification.Run(new(s_twin.Model, s_twin.Sensors), recording, options, wantsFit: true);
        var first = new TrainingState(identified, identified.Job, new(identified.Job, identified.Job.DefaultFilter));
        TrainingState chosen = ReservoirStages.Choose(TermStage.Learn(FilterStages.TakeFitted(first)));
        static TrainingState Finish(TrainingState state) => CalibrationStage.Calibrate(ReservoirStages.TrainAndCheck(state));

        TrainingState kept = Finish(chosen);
        TrainingState dropped = Finish(chosen with { Score = new([double.MinValue], 0, 1) });
        Assert.IsType<HybridModel>(kept.Hybrid.Model);
        Assert.NotEqual(kept.Baseline.SpreadFactors, kept.Hybrid.SpreadFactors);
        Assert.Same(identified.Job.Model, dropped.Hybrid.Model);
        Assert.Equal(kept.Baseline.SpreadFactors, dropped.Hybrid.SpreadFactors);
    }

    [Fact]
    public void A_fit_to_given_states_refuses_what_needs_readings()
    {
        static Action Fit(TrainingSettings given) =>
            () => HybridTrainer.Fit(s_twin.Model, s_twin.Truth, new() { Settings = new() { Training = given } });

        Check.Refused(
            ("training.online", Fit(new() { Online = true })),
            ("training.polynomial", Fit(new() { Polynomial = 1 })),
            ("training.terms", Fit(new() { Terms = 1 })),
            ("training.iterations", Fit(new() { Iterations = 2 })));
    }

    [Fact]
    public void A_fit_to_given_states_takes_a_reservoir_with_the_models_own_inputs()
    {
        Reservoir reservoir = Reservoir.Random(size: 30, inputs: 3, degree: 3, spectralRadius: 0.6, inputScale: 0.5);
        HybridModel hybrid = HybridTrainer.Fit(s_twin.Model, s_twin.Truth, reservoir: reservoir);
        Assert.Equal(reservoir.Adjacency.ToDense(), hybrid.Layout.Reservoir.Adjacency.ToDense());
    }
}
