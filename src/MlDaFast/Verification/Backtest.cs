using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Replays the rows that follow training, forecasts from many of them without seeing a later reading, and scores the forecasts.
/// </summary>
public static class Backtest
{
    // Beyond this many values in an ensemble, the filter shares its own work among the threads, and copies of it would only cost memory.
    private const long LargestCopiedEnsemble = 1 << 14;

    // The most values that the forecasts in flight may hold (1 GB), unless one alone needs more.
    private const long MostForecastValues = 1 << 27;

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
        int training = Require.AtLeast(options.TrainingRows, 1, "The number of training rows");
        int leads = Require.AtLeast(options.Leads, 1, "The number of leads");
        int every = Require.AtLeast(options.Every, 1, "The number of rows between starts");
        Require.AtLeast(options.EnsembleStarts, 0, "The number of ensemble starts");
        if ((long)training + leads > rows)
        {
            Require.Fail($"Training on {training} rows and forecasting {leads} needs {(long)training + leads} rows, but there are {rows}. "
                + "Train on fewer rows, or forecast fewer steps.");
        }

        return [.. Enumerable.Range(0, (rows - training - leads) / every + 1).Select(index => training - 1 + index * every)];
    }

    /// <summary>Scores each scheme on the same forecasts.</summary>
    /// <param name="schemes">
    /// Named forecasters of one system and measurement that have seen exactly the training rows. They are left as they are.
    /// </param>
    /// <param name="readings">Every row, those of training too.</param>
    /// <param name="options">Which forecasts to make.</param>
    /// <exception cref="ArgumentException">A size or an option is wrong, or there is nothing to score.</exception>
    /// <exception cref="NumericalException">A scheme's filter blows up. A forecast that does so is only scored as no longer valid.</exception>
    public static BacktestResult Run(IReadOnlyList<(string Name, Forecaster Forecaster)> schemes, Series readings, BacktestOptions options)
    {
        ArgumentNullException.ThrowIfNull(schemes);
        ArgumentNullException.ThrowIfNull(readings);
        Require.AtLeast(schemes.Count, 1, "The number of schemes");
        if (schemes.Any(scheme => scheme.Name is null || scheme.Forecaster is null)
            || schemes.DistinctBy(scheme => scheme.Name).Count() < schemes.Count)
        {
            Require.Fail("Each scheme needs a forecaster and a name of its own.");
        }

        var data = new BacktestData(schemes[0].Forecaster.Model, schemes[0].Forecaster.Filter.Measurement, readings, options);
        foreach ((string name, Forecaster forecaster) in schemes)
        {
            Require.Length(forecaster.Model.Dimension, schemes[0].Forecaster.Model.Dimension, $"The state of scheme '{name}'");
            if (forecaster.Filter.Rows > options.TrainingRows)
            {
                Require.Fail($"Scheme '{name}' has seen {forecaster.Filter.Rows} rows, "
                    + $"but there are only {options.TrainingRows} training rows. It must not see the rows that it is tested on.");
            }
        }

        SchemeScore[] scores = [.. schemes.Select(scheme => ScoreForecasts(data, scheme.Name, scheme.Forecaster))];
        if (options.EnsembleStarts > 0)
        {
            int[] leads = [.. scores.Select((score, index) => EnsembleLeads(data, score, schemes[index].Forecaster))];
            for (int index = 0; index < scores.Length; index++)
                scores[index].Ensemble = ScoreEnsembles(data, schemes[index].Name, schemes[index].Forecaster, leads[index], leads.Min());
        }

        return new(data, scores, [.. Notes(data, scores)]);
    }

    private static SchemeScore ScoreForecasts(BacktestData data, string name, Forecaster trained)
    {
        var (forecasts, innovations) = (new ForecastTally(data), new InnovationTally(data));
        int count = LaneCount(data, trained, data.Starts.Length, (long)data.Options.Leads * trained.Model.Dimension);
        ForecastLane[] lanes = [.. Enumerable.Range(0, count).Select(lane => new ForecastLane(data, trained, lane == 0 ? innovations : null))];
        try
        {
            InBatches(data, $"forecasting with the {name}", data.Starts, lanes, (lane, start) => lane.ForecastFrom(start), lane =>
            {
                forecasts.Add(lane);
                data.Options.OnForecast?.Invoke(name, lane.Start, lane.Forecast);
            });
            lanes[0].AssimilateThrough(data.Readings.Rows - 1);
        }
        catch (NumericalException exception)
        {
            throw new NumericalException($"The filter of scheme '{name}' failed after training. {exception.Message}");
        }

        innovations.Finish();
        return new(name, forecasts, innovations, lanes[0].Forecaster.Filter.Health);
    }

    // This is a second pass over the rows, because how far to forecast is known only after the first.
    private static EnsembleScore? ScoreEnsembles(BacktestData data, string name, Forecaster trained, int leads, int crpsLeads)
    {
        int[] starts =
            [.. Statistics.EvenlySpaced(data.ScoredStarts.Length, data.Options.EnsembleStarts).Select(index => data.ScoredStarts[index])];
        int count = LaneCount(data, trained, starts.Length, leads * EnsembleValues(data, trained));
        EnsembleLane[] lanes = [.. Enumerable.Range(0, count).Select(_ => new EnsembleLane(data, trained, leads))];
        var tally = new EnsembleTally(leads);
        int blowUps = 0;
        InBatches(data, $"ensembles of the {name}", starts, lanes, (lane, start) => lane.ForecastFrom(start), lane =>
        {
            lane.AddTo(tally);
            blowUps += lane.BlewUp ? 1 : 0;
        });
        return tally.Finish(data.Domain, crpsLeads) is { } score ? score with { Starts = starts.Length, BlowUps = blowUps } : null;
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

    private static int LaneCount(BacktestData data, Forecaster trained, int starts, long valuesEach) =>
        data.Domain.IsSplit || EnsembleValues(data, trained) > LargestCopiedEnsemble
            ? 1
            : (int)Math.Clamp(MostForecastValues / valuesEach, 1, Math.Min(data.Options.Backend.Threads, starts));

    private static int EnsembleLeads(BacktestData data, SchemeScore score, Forecaster trained) =>
        (int)Math.Clamp(MostForecastValues / EnsembleValues(data, trained), 1, (long)score.MedianValidSteps);

    private static long EnsembleValues(BacktestData data, Forecaster trained) =>
        (long)data.Domain.WholeVariables * trained.Filter.Ensemble.Stride;

    private static IEnumerable<string> Notes(BacktestData data, SchemeScore[] scores)
    {
        (int made, int scored) = (data.Starts.Length, data.ScoredStarts.Length);
        if (scored < made)
            yield return $"{made - scored} of {made} forecasts fall wholly in gaps in the data, and are not scored.";
        foreach (SchemeScore score in scores)
        {
            if (score.BlowUps > 0)
                yield return $"{score.Name}: {score.BlowUps} of {made} forecasts blew up, and count as no longer valid from there on.";
            if (score.Ensemble is { BlowUps: > 0 } ensemble)
            {
                yield return $"{score.Name}: {ensemble.BlowUps} of {ensemble.Starts} ensemble forecasts blew up, "
                    + "so their later leads miss the interval and are in no other score.";
            }

            // A few such forecasts leave the quartiles as they are.
            if (4 * score.StillValid >= scored)
            {
                string bound = 2 * score.StillValid >= scored
                    ? "the median valid time is only a lower bound"
                    : "the upper valid times are only lower bounds";
                yield return $"{score.Name}: {score.StillValid} of {scored} forecasts were still valid at the last lead, so {bound}. "
                    + "Forecast more steps.";
            }

            if (score.Health.IsLost)
                yield return $"{score.Name}: the filter had lost the state at the last row. Raise its inflation or its model noise.";
        }
    }
}
