namespace MlDaFast;

/// <summary>Trains a reservoir to correct a model (ML-DA; Wikner et al. 2021).</summary>
public static class HybridTrainer
{
    private const int LeastTrainingRows = 10;

    /// <summary>Filters the readings, learns from the analyses what the model gets wrong, and returns forecasters that stand at the last row.</summary>
    /// <param name="model">The imperfect knowledge-based model.</param>
    /// <param name="measurement">What the readings measure.</param>
    /// <param name="readings">One row for each time step; NaN where a value is missing.</param>
    /// <param name="options">Settings and the rest. With none, every setting is chosen from the readings.</param>
    /// <exception cref="ArgumentException">A size or a setting is wrong, or there are too few rows.</exception>
    /// <exception cref="NumericalException">The filter blew up, or the Gram matrix does not factorise.</exception>
    public static TrainingResult Train(Model model, Measurement measurement, Series readings, TrainingOptions? options = null)
    {
        var job = new TrainingJob(model, measurement, readings, options ?? new());
        RequireRows(readings.Rows, job.Given.Training.Sync ?? 0);
        if (model is HybridModel || job.FilterModel is HybridModel)
            Require.Fail("The model is already a hybrid. To train again on its analyses, set training.iterations.");
        TrainingPlan plan = Tuner.Plan(job);
        return plan.Check?.Train(job, plan) ?? new TrainingRun(job, plan, job.Options.OnAnalysis).Train();
    }

    /// <summary>
    /// Fits a hybrid to full states that were estimated elsewhere, by any filter. There are no readings to tune against,
    /// so open reservoir settings get plain defaults, and an open ridge is chosen by forecasting the last states.
    /// </summary>
    /// <param name="model">The imperfect knowledge-based model.</param>
    /// <param name="analyses">One state for each time step. A row with a value that is not finite is passed over.</param>
    /// <param name="options">The reservoir's and the training's settings, the known inputs, and the backend.</param>
    /// <param name="reservoir">A reservoir to use in place of a random one.</param>
    /// <exception cref="ArgumentException">A size or a setting is wrong, or there are too few rows.</exception>
    /// <exception cref="NumericalException">The Gram matrix does not factorise.</exception>
    public static HybridModel Fit(Model model, Series analyses, TrainingOptions? options = null, Reservoir? reservoir = null) =>
        new AnalysesFit(model, analyses, options ?? new(), reservoir).Fit();

    internal static void RequireRows(int rows, int sync)
    {
        if (rows < (long)sync + LeastTrainingRows)
            Require.Fail($"There are too few rows to train on: {rows}, where training.sync = {sync} needs at least {(long)sync + LeastTrainingRows}. Give more rows, or lower training.sync.");
    }
}
