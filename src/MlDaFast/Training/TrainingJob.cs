namespace MlDaFast;

/// <summary>A model with nothing left to estimate, its recording and the user's options, with the ways to run a filter over them.</summary>
internal sealed record TrainingJob
{
    /// <summary>The spread of a filter that starts from a known state within a run, in typical variations.</summary>
    private const double GuidedSpread = 0.01;

    public TrainingJob(Model model, Measurement measurement, Screening screened, TrainingOptions options, TrainingLog log)
    {
        Model = model;
        Measurement = measurement;
        Recording = screened.Recording;
        Options = options;
        Log = log;
        Scales = [.. screened.Scales.Select((scale, column) => Math.Max(scale, measurement.Noise.Deviation(column)))];
        Require.Length(FilterModel.Dimension, model.Dimension, "The filter model's state");
        Require.Length(FilterModel.InputCount, model.InputCount, "The filter model's list of inputs");

        FilterSettings filter = Given.Filter with { Members = Given.Filter.Members ?? options.FirstBackground?.Members };
        DefaultFilter = SettingsCheck.Check(Defaults.Fill(filter, model, measurement, Given.Training.Method), model);
        Climate = Climate.Survey(FilterModel, measurement, Recording, Given.Seed);
        InputScaling = model.InputCount > 0 ? RunningMoments.Of(Recording.Inputs!) : null;
    }

    public Model Model { get; }

    public Model FilterModel => Options.FilterModel ?? Model;

    public Measurement Measurement { get; init; }

    public Recording Recording { get; init; }

    public TrainingOptions Options { get; init; }

    public TrainingLog Log { get; init; }

    /// <summary>Each column's standard deviation, or its noise's if that is larger.</summary>
    public double[] Scales { get; }

    public FilterSettings DefaultFilter { get; }

    public Climate Climate { get; init; }

    public Moments? InputScaling { get; }

    /// <summary>
    /// A state for each row, from which a filter starts that begins within a run; null if it must find the state by itself.
    /// </summary>
    public Series? Guide { get; init; }

    public HybridSettings Given => Options.Settings;

    public int Rows => Recording.Rows;

    /// <summary>How many filters may run at once. A large problem uses the threads within one, which needs only one's memory.</summary>
    public int SideBySide => Defaults.IsLarge(Model) ? 1 : Options.Backend.Threads;

    public bool IsPaper => Given.Training.Method == TrainingMethod.Paper;

    /// <summary>The paper has no model noise, and a user who gave some has said how much.</summary>
    public bool NoiseIsOpen => !IsPaper && Given.Filter is { ModelNoise: null, RelativeNoise: null, VariableNoise: null };

    public double? GivenFirstInflation => Given.Training.FirstInflation ?? Given.Filter.Inflation;

    public FilterSetup Setup(Model cycled, FilterSettings settings) =>
        new(cycled, Measurement, settings, Climate, Options.Backend, Given.Seed) { CustomAnalysis = Options.CreateAnalysis };

    public EnsembleFilter NewFilter(FilterSetup setup, int firstRow = 0)
    {
        var filter = new EnsembleFilter(setup);
        if (Options.FirstBackground is not null && firstRow == 0)
            filter.Start(Options.FirstBackground);
        else if (Guide is not null && !Recording.StartsRun(firstRow))
            filter.Start(Around(Guide[firstRow], setup.Members));

        return filter;
    }

    /// <summary>
    /// Assimilates from the row where the filter stands up to <paramref name="endRow"/>. Only a named stage reports progress.
    /// </summary>
    public EnsembleFilter Run(EnsembleFilter filter, int endRow, string? stage, AnalysisObserver? afterRow, int firstRow = 0)
    {
        int reportEvery = Math.Max(1, endRow / 100);
        for (int row = firstRow + (int)filter.Rows; row < endRow; row++)
        {
            Options.Cancellation.ThrowIfCancellationRequested();
            filter.Assimilate(Recording, row);
            afterRow?.Invoke(row, filter.Mean);
            if (stage is not null && row % reportEvery == 0)
                Report(stage, (row + 1.0) / endRow);
        }

        return filter;
    }

    public void Report(string stage, double fraction) => Options.Progress?.Report(new(stage, fraction));

    private Ensemble Around(ReadOnlySpan<double> state, int members)
    {
        var ensemble = new Ensemble(state.Length, members);
        var random = new SeededRandom(Given.Seed);
        for (int variable = 0; variable < state.Length; variable++)
        {
            VariableTraits traits = Model.TraitsOf(variable);
            foreach (ref double value in ensemble[variable])
                value = traits.Clamp(state[variable] + GuidedSpread * Climate.Variation[variable] * random.NextNormal());
        }

        return ensemble;
    }
}
