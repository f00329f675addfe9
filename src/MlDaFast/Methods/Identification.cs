namespace MlDaFast;

/// <summary>The first stage of every job: what is unknown of the model and its sensors is found, before any ensemble is tuned.</summary>
/// <param name="Job">The model with its estimates and its integrator, and the sensors with their noise.</param>
/// <param name="Family">The family, with that integrator.</param>
/// <param name="Estimates">The parameters' estimates.</param>
/// <param name="Fitted">The likelihood's fit; null if the system is a field, or nothing called for one.</param>
internal sealed record Identification(TrainingJob Job, ModelFamily Family, ParameterEstimate[] Estimates, FittedModel? Fitted)
{
    /// <summary>The fewest rows that a fit is tried on.</summary>
    public const int LeastRows = 20;

    /// <summary>Whether the filter's noise comes from the likelihood. It is known before any stage has run.</summary>
    public static bool UsesLikelihood(Model model, TrainingOptions options) =>
        IsSmall(model)
            && options is { FilterModel: null, Settings: { Training.Method: TrainingMethod.Auto, Filter.Localization: null or 0 } };

    /// <param name="family">The model and its sensors.</param>
    /// <param name="recording">The readings.</param>
    /// <param name="options">The settings.</param>
    /// <param name="wantsFit">Whether a small system is to be fitted even if it has nothing unknown.</param>
    public static Identification Run(ModelFamily family, Recording recording, TrainingOptions options, bool wantsFit)
    {
        Model model = family.CreateModel(family.Guesses);
        Measurement measurement = family.CreateMeasurement(family.Guesses);
        Check(model, measurement, recording, options);

        var log = new TrainingLog();
        Screening screened = Screen(recording, options, log);
        Advice.OnJumps(model, measurement, screened.Recording, log);

        bool hasUnknowns = family.Parameters.Count > 0 || !Enumerable.Range(0, measurement.Count).All(measurement.Noise.IsKnown);
        if (hasUnknowns)
            RequireRows(recording.Rows, IsSmall(model) ? LeastRows : HeldOut.LeastRows, "estimate anything");

        wantsFit &= UsesLikelihood(model, options) && recording.Rows >= LeastRows;
        if (IsSmall(model) && (hasUnknowns || wantsFit))
            return log.Time("estimate", () => OfSmallSystem(family, screened, options, log));

        // The paper's method integrates as it is told.
        if (options.Settings.Training.Method != TrainingMethod.Paper)
            family = Adopt(family, Integration.AtGuess(family, screened.Recording), log);

        return hasUnknowns
            ? log.Time("estimate", () => OfField(family, screened, options, log))
            : new(new(family.CreateModel([]), measurement, screened, options, log), family, [], null);
    }

    public static void RequireRows(int rows, int least, string purpose)
    {
        if (rows < least)
            Require.Fail($"There are too few rows to {purpose}: {rows}, where at least {least} are needed.");
    }

    public IReadOnlyDictionary<string, ParameterEstimate> Named(ParameterEstimate[] estimates) =>
        new OrderedDictionary<string, ParameterEstimate>(
            Family.Parameters.Zip(estimates, (known, estimate) => KeyValuePair.Create(known.Name, estimate)));

    /// <summary>A uniform grid has one law at every point, which a filter with a noise for each variable would not use.</summary>
    private static bool IsSmall(Model model) =>
        model.Dimension <= FitProblem.MostVariables && model.Grid is not { Uniform: true } && !model.Domain.IsSplit
            && !CorrectedModel.HasMemory(model);

    private static void Check(Model model, Measurement measurement, Recording recording, TrainingOptions options)
    {
        ArgumentNullException.ThrowIfNull(recording);
        Require.AtLeast(recording.Rows, 1, "The number of rows");
        Require.Length(recording.Readings.Columns, measurement.Count, "Each row of the readings");
        measurement.Operator.RequireDimension(model.Dimension);
        SettingsCheck.Check(options.Settings, model);
        TrainingOptions.RequireInputs(model, recording.Inputs, recording.Rows);
    }

    /// <summary>The paper's method sees every value, as it always has.</summary>
    private static Screening Screen(Recording recording, TrainingOptions options, TrainingLog log)
    {
        Screening screened = Screening.Of(recording);
        if (options.Settings.Training.Method == TrainingMethod.Paper)
            return screened with { Recording = recording };

        log.Screened = screened.Removed.Sum();
        return screened;
    }

    private static ModelFamily Adopt(ModelFamily family, IntegrationChoice choice, TrainingLog log)
    {
        if (choice.Note is { } note)
            log.Note($"{note}");

        return Integration.Apply(family, choice);
    }

    private static Identification OfSmallSystem(ModelFamily given, Screening screened, TrainingOptions options, TrainingLog log)
    {
        options.Progress?.Report(new("fitting the model", 0));
        Recording recording = screened.Recording;
        IntegrationChoice first = Integration.AtGuess(given, recording);
        ModelFamily family = Integration.Apply(given, first);

        // The fit has no randomness, so its scales must not come from the user's seed either.
        Climate climate = Climate.Survey(family.CreateModel(family.Guesses), family.CreateMeasurement(family.Guesses), recording, seed: 0);
        FittedModel fitted = FirstFit.Run(new(family, recording, climate.Variation, options.Backend, options.Cancellation));

        // A model that cannot be integrated has no states to check along, and the first warning is the one that helps.
        IntegrationChoice second = first.Note is not null && family == given ? first : Integration.AtFit(given, fitted, screened.Scales);
        family = Adopt(given, second, log);
        if (second.Integrator != first.Integrator)
            fitted = FirstFit.Converge(new(fitted.Problem.WithFamily(family)), fitted.Hypothesis);

        Advice.OnFit(fitted, log);
        if (options.Settings.Training is { Method: TrainingMethod.Auto, Horizon: var horizon })
            fitted = HorizonFit.Run(fitted, horizon, screened.Scales);

        ParameterEstimate[] estimates = family.Parameters.Count > 0 ? Advice.OnEstimates(new Uncertainty(fitted), family, log) : [];
        var job = new TrainingJob(fitted.Model, fitted.Measurement, screened, options, log);
        return new(UsesLikelihood(job.Model, options) ? Guided(job, fitted) : job, family, estimates, fitted);
    }

    /// <summary>A job that takes its states and their scales from a fit, which knows them better than a free run does.</summary>
    public static TrainingJob Guided(TrainingJob job, FittedModel fitted) =>
        job with { Guide = fitted.Analyses, Measurement = fitted.Measurement };

    private static Identification OfField(ModelFamily family, Screening screened, TrainingOptions options, TrainingLog log)
    {
        Model guessed = family.CreateModel(family.Guesses);
        Measurement measurement = family.CreateMeasurement(family.Guesses);
        TrainingJob Trial(Measurement sensors) => new(guessed, sensors, screened, options with { FilterModel = null }, log);

        if (!Enumerable.Range(0, measurement.Count).All(measurement.Noise.IsKnown))
            measurement = FieldEstimator.Noise(measurement, screened.Recording, Trial);

        ParameterEstimate[] estimates = family.Parameters.Count > 0 ? FieldEstimator.Parameters(family, Trial(measurement)) : [];
        Advice.OnEstimates(estimates, [], family, log);
        double[] values = Array.ConvertAll(estimates, estimate => estimate.Value);
        Measurement sensors = family.CreateMeasurement(values).WithNoise(measurement.Noise);
        return new(new(family.CreateModel(values), sensors, screened, options, log), family, estimates, null);
    }
}
