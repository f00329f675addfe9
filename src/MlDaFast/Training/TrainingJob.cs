namespace MlDaFast;

/// <summary>A model, its readings and the user's options, checked, with the ways to run a filter over them.</summary>
internal sealed class TrainingJob
{
    public TrainingJob(Model model, Measurement measurement, Series readings, TrainingOptions options)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(measurement);
        ArgumentNullException.ThrowIfNull(readings);
        (Model, Measurement, Readings, Options) = (model, measurement, readings, options);
        Require.Length(readings.Columns, measurement.Count, "Each row of the readings");
        Require.Length(FilterModel.Dimension, model.Dimension, "The filter model's state");
        Require.Length(FilterModel.InputCount, model.InputCount, "The filter model's list of inputs");
        RequireInputs(model, options.Inputs, readings.Rows);
        SettingsCheck.Check(Given, model);
        FilterSettings filter = Given.Filter with { Members = Given.Filter.Members ?? options.FirstBackground?.Members };
        DefaultFilter = SettingsCheck.Check(Defaults.Fill(filter, model, measurement, Given.Training.Method), model);
        Climate = Climate.Survey(FilterModel, measurement, options.Inputs?.Slice(0, readings.Rows), Given.Seed, readings);
    }

    public Model Model { get; }

    public Model FilterModel => Options.FilterModel ?? Model;

    public Measurement Measurement { get; }

    public Series Readings { get; }

    public TrainingOptions Options { get; }

    public HybridSettings Given => Options.Settings;

    public bool IsPaper => Given.Training.Method == TrainingMethod.Paper;

    /// <summary>The paper has no model noise, and a user who gave some has said how much.</summary>
    public bool NoiseIsOpen => !IsPaper && Given.Filter is { ModelNoise: null, RelativeNoise: null };

    public double? GivenFirstInflation => Given.Training.FirstInflation ?? Given.Filter.Inflation;

    public FilterSettings DefaultFilter { get; }

    public Climate Climate { get; }

    public TrainingLog Log { get; } = new();

    public Moments? InputScaling => field ??= Model.InputCount > 0 ? RunningMoments.Of(Options.Inputs!.Slice(0, Readings.Rows)) : null;

    public static void RequireInputs(Model model, Series? inputs, int rows)
    {
        if (model.InputCount == 0)
            return;
        if (inputs is null || inputs.Rows < rows || inputs.Columns != model.InputCount)
            Require.Fail($"The model has {model.InputCount} known inputs, so it needs that many columns of inputs for each of the {rows} rows.");
        for (int row = 0; row < rows; row++)
        {
            foreach (double input in inputs[row])
            {
                if (!double.IsFinite(input))
                    Require.Fail($"A known input is missing in row {row}. Inputs must be given in every row.");
            }
        }
    }

    public ReadOnlySpan<double> Inputs(int row) => Model.InputCount > 0 ? Options.Inputs![row] : default;

    public FilterSetup Setup(Model cycled, FilterSettings settings) =>
        new(cycled, Measurement, settings, Climate, Options.Backend, Given.Seed) { CustomAnalysis = Options.CreateAnalysis };

    public EnsembleFilter NewFilter(FilterSetup setup, int firstRow = 0)
    {
        var filter = new EnsembleFilter(setup);
        if (Options.FirstBackground is not null && firstRow == 0)
            filter.Start(Options.FirstBackground);
        return filter;
    }

    /// <summary>Assimilates from the row where the filter stands up to <paramref name="endRow"/>. Only a named stage reports progress.</summary>
    public EnsembleFilter Run(EnsembleFilter filter, int endRow, string? stage, AnalysisObserver? afterRow, int firstRow = 0)
    {
        int reportEvery = Math.Max(1, endRow / 100);
        for (int row = firstRow + (int)filter.Rows; row < endRow; row++)
        {
            Options.Cancellation.ThrowIfCancellationRequested();
            filter.Assimilate(Readings[row], Inputs(row));
            afterRow?.Invoke(row, filter.Mean);
            if (stage is not null && row % reportEvery == 0)
                Report(stage, (row + 1.0) / endRow);
        }

        return filter;
    }

    public void Report(string stage, double fraction) => Options.Progress?.Report(new(stage, fraction));
}
