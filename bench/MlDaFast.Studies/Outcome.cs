namespace MlDaFast.Studies;

/// <summary>One training run and its backtest. Valid times are medians over the forecasts, in the case's unit.</summary>
internal sealed record Outcome(
    double Baseline, double Hybrid, double Coverage, bool IsCorrected, bool HasReservoir, ParameterEstimate Estimate)
{
    /// <summary>The method's constants were set on seeds below this one.</summary>
    private const int FirstSeed = 1000;

    private const int EnsembleStarts = 20;

    public static Outcome Measure(Case study, Variant variant, int run)
    {
        (Series? truth, Series readings) = study.Data(FirstSeed + run);
        Series training = readings.Slice(0, study.TrainRows);
        var options = new TrainingOptions { Settings = variant.Settings(study) with { Seed = FirstSeed + run } };
        Model model = study.Model;
        ParameterEstimate estimate = default;
        if (variant.EstimatesParameter && study.Parameter is var (create, guess, _))
        {
            estimate = ParameterEstimator.Estimate(create, [guess], study.Measurement, training, options)[0];
            model = create([estimate.Value]);
        }

        TrainingResult trained = HybridTrainer.Train(model, study.Measurement, training, options);
        BacktestResult result = Backtest.Run([("baseline", trained.Baseline), ("hybrid", trained.Hybrid)], readings, new()
        {
            TrainingRows = study.TrainRows,
            Leads = study.Leads,
            Every = study.Every,
            Truth = truth,
            EnsembleStarts = variant == Variant.Untuned ? EnsembleStarts : 0,
        });
        TrainingSettings chosen = trained.Settings.Training;
        return new(
            result["baseline"].MedianValidSteps * study.Unit, result["hybrid"].MedianValidSteps * study.Unit,
            result["hybrid"].Ensemble?.Coverage ?? 0, trained.Hybrid.Model is CorrectedModel, chosen.Correction > 0, estimate);
    }
}
