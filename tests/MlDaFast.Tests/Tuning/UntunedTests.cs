namespace MlDaFast.Tests.Tuning;

/// <summary>Training with no settings at all.</summary>
[Trait("Category", "Slow")]
public sealed class UntunedTests
{
    // Against the truth, the largest variable would be the only one that counts.
    [Fact]
    public void Variables_of_very_different_sizes() => Outlasts(UnlikeSystems.MixedUnits, 2, againstTruth: false);

    [Fact]
    public void Very_precise_sensors() => Outlasts(UnlikeSystems.PreciseSensors, 2);

    [Fact]
    public void A_decaying_pendulum_keeps_its_unmeasured_speed()
    {
        BacktestResult result = Outlasts(UnlikeSystems.DecayingPendulum, 2);
        Assert.InRange(result["hybrid"].ErrorByLead[0], 0, 2 * result["baseline"].ErrorByLead[0]);
    }

    [Fact]
    public void Lorenz_63_lasts_longer_than_with_the_papers_method_and_its_intervals_are_honest()
    {
        BacktestResult result = Score(Lorenz(b: 30.8, rows: 20_000), every: 400, ensembleStarts: 80).Result;
        Assert.InRange(result["hybrid"].MedianValidSteps * 0.01 * 0.906, 4.7, 9);
        Assert.InRange(result["hybrid"].Ensemble.Coverage, 0.8, 0.97);
    }

    [Fact]
    public void A_perfect_model_is_left_alone_and_the_user_is_told()
    {
        (TrainingResult trained, BacktestResult result) = Score(Lorenz(b: 28, rows: 8000));
        Assert.Equal(result["baseline"].ValidSteps, result["hybrid"].ValidSteps);
        Assert.Contains(trained.Notes, note => note.Contains("the hybrid is the model"));
    }

    [Fact]
    public void An_error_that_is_no_parameter_is_learnt_on_a_grid()
    {
        var (model, sensors) = (new Lorenz96(36, 10), Twin.Every(2, 36, 0.3));
        Series readings = Simulation.Run(new TwoScaleLorenz96(), sensors, 3000, seed: 5).Readings;
        TrainingResult trained = HybridTrainer.Train(model, sensors, readings.Slice(0, 2000));
        BacktestResult result = Backtest.Run(
            [("baseline", trained.Baseline), ("hybrid", trained.Hybrid)], readings,
            new() { TrainingRows = 2000, Leads = 150, Every = 25, EnsembleStarts = 0 });
        Assert.InRange(result["hybrid"].MedianValidSteps / result["baseline"].MedianValidSteps, 2, 10);
    }

    private static UnlikeSystem Lorenz(double b, int rows) => new(new Lorenz63(), new Lorenz63(b: b), Measurement.Of([0], 0.1), rows, 1200);

    private static BacktestResult Outlasts(UnlikeSystem system, double factor, bool againstTruth = true)
    {
        BacktestResult result = Score(system, againstTruth: againstTruth).Result;
        Assert.InRange(result["hybrid"].MedianValidSteps, factor * result["baseline"].MedianValidSteps, system.Leads);
        return result;
    }

    private static (TrainingResult Trained, BacktestResult Result) Score(
        UnlikeSystem system, int every = 25, int ensembleStarts = 0, bool againstTruth = true)
    {
        int rows = system.TrainingRows + system.Leads + Math.Max(40, ensembleStarts) * every;
        (Series truth, Series readings) = Simulation.Run(system.Truth, system.Measurement, rows, seed: 5);
        TrainingResult trained = HybridTrainer.Train(system.Model, system.Measurement, readings.Slice(0, system.TrainingRows));
        var options = new BacktestOptions
        {
            TrainingRows = system.TrainingRows,
            Leads = system.Leads,
            Every = every,
            Truth = againstTruth ? truth : null,
            EnsembleStarts = ensembleStarts,
        };
        return (trained, Backtest.Run([("baseline", trained.Baseline), ("hybrid", trained.Hybrid)], readings, options));
    }
}
