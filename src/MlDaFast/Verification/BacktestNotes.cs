namespace MlDaFast;

/// <summary>What a reader must know to read a backtest's scores rightly.</summary>
internal static class BacktestNotes
{
    public static IEnumerable<string> Of(BacktestData data, SchemeScore[] scores)
    {
        int made = data.Starts.Length;
        int scored = data.ScoredStarts.Length;
        if (data.ForeignValues > 0)
            yield return $"The rows that are scored on hold {Wording.Count(data.ForeignValues, "fill value")}, read as missing.";
        if (scored < made)
            yield return $"{made - scored} of {made} forecasts fall wholly in gaps in the data, and are not scored.";
        foreach (SchemeScore score in scores)
        {
            if (score.BlowUps > 0)
                yield return $"{score.Name}: {score.BlowUps} of {made} forecasts blew up, and count as no longer valid from there on.";
            if (score.Ensemble is { BlowUps: > 0 } ensemble)
            {
                yield return $"{score.Name}: {ensemble.BlowUps} of {ensemble.Starts} ensemble forecasts blew up, "
                    + "so their later leads miss the interval and are in neither the spread nor the CRPS.";
            }

            // A few such forecasts leave the quartiles as they are, and a free run cannot be made longer.
            if (4 * score.StillValid >= scored && data.Options.Leads != BacktestOptions.AllLeads)
            {
                string bound = 2 * score.StillValid >= scored
                    ? "the median valid time is only a lower bound"
                    : "the upper valid times are only lower bounds";
                yield return $"{score.Name}: {score.StillValid} of {scored} forecasts were still valid at the last lead, so {bound}.";
            }

            if (score.Health.IsLost)
                yield return $"{score.Name}: the filter had lost the state at the last row. Raise its inflation or its model noise.";
        }
    }
}
