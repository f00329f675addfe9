namespace MlDaFast;

/// <summary>Learns what a model gets wrong, and corrects it.</summary>
public static class HybridTrainer
{
    /// <summary>Estimates what is unknown, learns what the model gets wrong, and returns forecasters that stand at the last row.</summary>
    /// <param name="family">The imperfect knowledge-based model, its sensors, and any unknown parameters.</param>
    /// <param name="recording">The readings, with their times and known inputs.</param>
    /// <param name="options">Settings and the rest. With none, every setting is chosen from the readings.</param>
    /// <exception cref="ArgumentException">A size or a setting is wrong, or there are too few rows.</exception>
    /// <exception cref="NumericalException">The filter blew up, or the Gram matrix does not factorise.</exception>
    public static TrainingResult Train(ModelFamily family, Recording recording, TrainingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(family);
        ArgumentNullException.ThrowIfNull(recording);
        options ??= new();
        TrainingSettings given = options.Settings.Training;
        AnalysesFit.RequireRows(recording.Rows, given.Sync ?? 0);
        if (CorrectedModel.HasMemory(family.CreateModel(family.Guesses))
            || (options.FilterModel is { } other && CorrectedModel.HasMemory(other)))
        {
            Require.Fail("The model is already a hybrid. To train again on its analyses, set training.iterations.");
        }

        if (given.Polynomial > 0 && (given.ReservoirAlone || options.FilterModel is not null))
        {
            Require.Fail(
                "training.polynomial cannot go with training.reservoir_alone or with a separate filter model. Remove one of them.");
        }

        TrainingState state = Method.Run(Identification.Run(family, recording, options, wantsFit: true));
        return new(state, state.Plan.Settings);
    }

    /// <summary>The same for one run on the model's regular clock, with nothing to estimate but any unknown noise.</summary>
    /// <param name="model">The imperfect knowledge-based model.</param>
    /// <param name="measurement">What the readings measure.</param>
    /// <param name="readings">One row for each time step; NaN where a value is missing.</param>
    /// <param name="options">Settings, the known inputs and the rest.</param>
    /// <inheritdoc cref="Train(ModelFamily, Recording, TrainingOptions?)" path="/exception"/>
    public static TrainingResult Train(Model model, Measurement measurement, Series readings, TrainingOptions? options = null) =>
        Train(new ModelFamily(model, measurement), TrainingOptions.Record(model, readings, options), options);

    /// <summary>
    /// Trains a reservoir on states that were estimated elsewhere. The filter runs too, so both forecasters stand at the last row.
    /// </summary>
    /// <param name="family">The imperfect knowledge-based model, its sensors, and any unknown parameters.</param>
    /// <param name="recording">The readings, with their times and known inputs.</param>
    /// <param name="analyses">One state for each row. A row with a value that is not finite is passed over.</param>
    /// <param name="options">Settings and the rest.</param>
    /// <inheritdoc cref="Train(ModelFamily, Recording, TrainingOptions?)" path="/exception"/>
    public static TrainingResult Train(ModelFamily family, Recording recording, Series analyses, TrainingOptions? options)
    {
        ArgumentNullException.ThrowIfNull(family);
        options ??= new();
        Identification identified = Identification.Run(family, recording, options, wantsFit: options.Settings.Filter.Inflation is null);
        TrainingJob job = identified.Job;
        var fit = new AnalysesFit(job.Model, analyses, job.Recording, options, reservoir: null);
        HybridModel model = job.Log.Time("fit", fit.Fit);

        FilterSettings settings = FilterStages.Choose(identified);
        var hybrid = new Forecaster(job.NewFilter(Assimilation.Setup(job, settings)), model);
        job.Log.Time("assimilate", () =>
        {
            for (int row = 0; row < job.Rows; row++)
            {
                options.Cancellation.ThrowIfCancellationRequested();
                hybrid.Assimilate(job.Recording, row);
                options.OnAnalysis?.Invoke(row, hybrid.Filter.Mean);
            }
        });
        job.Log.NoteHealth(hybrid.Filter, "The filter");

        var filter = new EnsembleFilter(hybrid.Filter.Setup);
        filter.ContinueFrom(hybrid.Filter);
        var state = new TrainingState(identified, job, new(job, settings)) { Hybrid = hybrid, Baseline = new(filter, job.Model) };
        return new(state, fit.Settings with { Filter = settings });
    }

    /// <summary>
    /// Fits a hybrid to full states that were estimated elsewhere, by any filter. There are no readings to tune against,
    /// so open reservoir settings get plain defaults, and an open ridge is chosen by forecasting the last states.
    /// </summary>
    /// <param name="model">The imperfect knowledge-based model.</param>
    /// <param name="analyses">One state for each time step. A row with a value that is not finite is passed over.</param>
    /// <param name="options">The reservoir's and the training's settings, the known inputs, and the backend.</param>
    /// <param name="reservoir">
    /// A reservoir to use in place of a random one. Its inputs are the variables and then the known inputs; outside the paper's method,
    /// it may have one more, which is a constant.
    /// </param>
    /// <exception cref="ArgumentException">
    /// A size or a setting is wrong, there are too few rows, or a setting needs readings: online learning, terms, a polynomial or
    /// iterations.
    /// </exception>
    /// <exception cref="NumericalException">The Gram matrix does not factorise.</exception>
    public static HybridModel Fit(Model model, Series analyses, TrainingOptions? options = null, Reservoir? reservoir = null) =>
        new AnalysesFit(model, analyses, TrainingOptions.Record(model, analyses, options), options ?? new(), reservoir).Fit();
}
