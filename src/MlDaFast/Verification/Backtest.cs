using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Replays rows that training has not seen, forecasts from many of them without seeing a later reading, and scores the forecasts.
/// </summary>
public static class Backtest
{
    // Beyond this many values in an ensemble, the filter shares its own work among the threads, and copies of it would only cost memory.
    private const long LargestCopiedEnsemble = 1 << 14;

    // The most values that the forecasts in flight may hold (1 GB), unless one alone needs more.
    private const long MostForecastValues = 1 << 27;

    // An ensemble's step costs about as much as filtering a row, and training filters every row many times over.
    private const long EnsembleStepsPerRow = 3;
    private const long FreeEnsembleValues = 1 << 21;

    /// <summary>
    /// The rows that forecasts start from: the last training row, and every <see cref="BacktestOptions.Every"/> rows while a whole forecast
    /// fits.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// An option is out of range, or no forecast fits. Call this before training to learn that early.
    /// </exception>
    public static int[] Starts(int rows, BacktestOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return BacktestStarts.Choose(options.Test?.RunStarts ?? [0], options.Test?.Rows ?? rows, options);
    }

    /// <summary>The same in a recording. No forecast crosses a join, and in a new run the first follows the warm-up.</summary>
    /// <inheritdoc cref="Starts(int, BacktestOptions)" path="/exception"/>
    public static int[] Starts(Recording recording, BacktestOptions options)
    {
        ArgumentNullException.ThrowIfNull(recording);
        ArgumentNullException.ThrowIfNull(options);
        if (options.Test is not null && (options.TrainingRows < 0 || options.TrainingRows > recording.Rows))
        {
            throw new ArgumentException(
                $"Training on {options.TrainingRows} rows is asked for, but there are {recording.Rows}.", nameof(options));
        }

        Recording scored = options.Test ?? recording;
        return BacktestStarts.Choose(scored.RunStarts, scored.Rows, options);
    }

    /// <summary>Scores each scheme on the same forecasts, in one run of evenly spaced rows.</summary>
    /// <param name="schemes">
    /// Named forecasters of one system and measurement that have seen exactly the training rows. They are left as they are.
    /// </param>
    /// <param name="readings">Every row, those of training too.</param>
    /// <param name="options">Which forecasts to make.</param>
    /// <exception cref="ArgumentException">A size or an option is wrong, or there is nothing to score.</exception>
    /// <exception cref="NumericalException">
    /// A scheme's filter blows up. A forecast that does so is only scored as no longer valid.
    /// </exception>
    public static BacktestResult Run(IReadOnlyList<(string Name, Forecaster Forecaster)> schemes, Series readings, BacktestOptions options)
    {
        ArgumentNullException.ThrowIfNull(readings);
        ArgumentNullException.ThrowIfNull(options);
        Model model = FirstOf(schemes).Model;
        InputRows.Check(options.Inputs, model, readings.Rows);
        return Run(schemes, new Recording(readings, model.TimeStep, options.Inputs), options);
    }

    /// <summary>Scores each scheme on the same forecasts, which step to the times of the recording's rows.</summary>
    /// <param name="schemes">
    /// Named forecasters of one system and measurement that have seen exactly the training rows. They are left as they are.
    /// </param>
    /// <param name="recording">
    /// The training rows, and then, unless there is a <see cref="BacktestOptions.Test"/>, those to score on.
    /// </param>
    /// <param name="options">Which forecasts to make.</param>
    /// <inheritdoc cref="Run(IReadOnlyList{ValueTuple{string, Forecaster}}, Series, BacktestOptions)" path="/exception"/>
    public static BacktestResult Run(
        IReadOnlyList<(string Name, Forecaster Forecaster)> schemes, Recording recording, BacktestOptions options)
    {
        Forecaster first = FirstOf(schemes);
        var data = new BacktestData(first.Model, first.Filter.Measurement, recording, options);
        foreach ((string name, Forecaster forecaster) in schemes)
        {
            Require.Length(forecaster.Model.Dimension, first.Model.Dimension, $"The state of scheme '{name}'");
            if (options.Test is null && forecaster.Filter.Rows > options.TrainingRows)
            {
                Require.Fail($"Scheme '{name}' has seen {forecaster.Filter.Rows} rows, "
                    + $"but there are only {options.TrainingRows} training rows. It must not see the rows that it is tested on.");
            }
        }

        SchemeScore[] scores = [.. schemes.Select(scheme => ScoreForecasts(data, scheme.Name, scheme.Forecaster))];
        for (int index = 0; index < scores.Length && options.EnsembleStarts > 0; index++)
            scores[index].Ensemble = ScoreEnsembles(data, scores[index], schemes[index].Forecaster, scores.Min(ValidLeads));

        return new(data, scores, ReferenceForecasts.Score(data));
    }

    /// <summary>How many steps of an ensemble add little to the cost of training on some rows and replaying others.</summary>
    internal static long AffordableEnsembleSteps(Forecaster forecaster, long rows) =>
        Math.Max(EnsembleStepsPerRow * rows, FreeEnsembleValues / EnsembleValues(forecaster));

    private static Forecaster FirstOf(IReadOnlyList<(string Name, Forecaster Forecaster)> schemes)
    {
        ArgumentNullException.ThrowIfNull(schemes);
        Require.AtLeast(schemes.Count, 1, "The number of schemes");
        if (schemes.Any(scheme => scheme.Name is null || scheme.Forecaster is null)
            || schemes.DistinctBy(scheme => scheme.Name).Count() < schemes.Count)
        {
            throw new ArgumentException("Each scheme needs a forecaster and a name of its own.", nameof(schemes));
        }

        return schemes[0].Forecaster;
    }

    private static SchemeScore ScoreForecasts(BacktestData data, string name, Forecaster trained)
    {
        var forecasts = new ForecastTally(data);
        var innovations = new InnovationTally(data);
        int count = LaneCount(data, trained, data.Starts.Length);
        PredictionOptions wanted = data.Options.OnPrediction is null ? new() : data.Options.Prediction;
        ForecastLane[] lanes =
            [.. Enumerable.Range(0, count).Select(lane => new ForecastLane(data, trained, wanted, lane == 0 ? innovations : null))];
        try
        {
            InBatches(data, $"forecasting with the {name}", data.Starts, lanes, (lane, start) => lane.ForecastFrom(start), lane =>
            {
                forecasts.Add(lane);
                data.Options.OnForecast?.Invoke(name, lane.Start, lane.Forecast.States);
                data.Options.OnPrediction?.Invoke(name, lane.Forecast);
            });
            lanes[0].Replay.AssimilateThrough(data.Recording.Rows - 1);
        }
        catch (NumericalException exception)
        {
            throw new NumericalException($"The filter of scheme '{name}' failed after training. {exception.Message}");
        }

        innovations.Finish();
        return new(name, forecasts, innovations, lanes[0].Replay.Forecaster.Filter.Health);
    }

    // This is a second pass over the rows, because how long the forecasts are valid is known only after the first.
    private static EnsembleScore? ScoreEnsembles(BacktestData data, SchemeScore score, Forecaster trained, int crpsLeads)
    {
        int[] starts = Statistics.Thin(data.ScoredStarts, data.Options.EnsembleStarts);
        long rows = (long)data.Training.Rows + data.Recording.Rows - data.FirstRow;
        int leads = starts.Sum(start => (long)data.LeadsFrom(start)) <= AffordableEnsembleSteps(trained, rows)
            ? data.Leads
            : ValidLeads(score);
        EnsembleLane[] lanes =
            [.. Enumerable.Range(0, LaneCount(data, trained, starts.Length)).Select(_ => new EnsembleLane(data, trained, leads))];
        var tally = new EnsembleTally(data, leads);
        string stage = $"ensembles of the {score.Name}";
        InBatches(data, stage, starts, lanes, (lane, start) => lane.ForecastFrom(start), lane => lane.Tally.MoveTo(tally));
        return tally.Finish(ValidLeads(score), crpsLeads);
    }

    /// <summary>
    /// Gives each lane a start at a time, and collects from them in the order of the starts, which keeps sums the same on any thread count.
    /// </summary>
    private static void InBatches<TLane>(
        BacktestData data, string stage, int[] starts, TLane[] lanes, Action<TLane, int> forecast, Action<TLane> collect)
    {
        for (int first = 0; first < starts.Length; first += lanes.Length)
        {
            int count = Math.Min(lanes.Length, starts.Length - first);
            Workers.Run(count, count, (lane, _) => forecast(lanes[lane], starts[first + lane]));
            foreach (TLane lane in lanes.AsSpan(0, count))
                collect(lane);
            data.Options.Progress?.Report(new(stage, (double)(first + count) / starts.Length));
        }
    }

    private static int LaneCount(BacktestData data, Forecaster trained, int starts) =>
        data.Domain.IsSplit || EnsembleValues(trained) > LargestCopiedEnsemble
            ? 1
            : (int)Math.Clamp(MostForecastValues / data.Leads / trained.Model.Dimension, 1, Math.Min(data.Options.Backend.Threads, starts));

    private static int ValidLeads(SchemeScore score) => (int)score.MedianValidSteps;

    private static long EnsembleValues(Forecaster trained) => (long)trained.Model.WholeDimension * trained.Filter.Ensemble.Stride;
}
