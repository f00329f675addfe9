namespace MlDaFast;

/// <summary>What a reader must know to read a backtest's scores rightly.</summary>
internal static class BacktestNotes
{
    public static IEnumerable<string> Faults(BacktestData data, IEnumerable<SchemeScore> scores)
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

            if (score.Health.IsLost)
                yield return $"{score.Name}: the filter had lost the state at the last row. Raise its inflation or its model noise.";
        }
    }

    /// <summary>
    /// Says whose forecasts were too short to fail. A few leave the quartiles as they are, and a free run cannot be longer.
    /// </summary>
    public static IEnumerable<string> LowerBounds(BacktestData data, IEnumerable<SchemeScore> scores) =>
        from score in scores
        where 4 * score.StillValid >= score.ValidSteps.Count && data.Options.Leads != BacktestOptions.AllLeads
        let bound = score.Outlasts ? "the median valid time is only a lower bound" : "the upper valid times are only lower bounds"
        select $"{score.Name}: {score.StillValid} of {score.ValidSteps.Count} forecasts were still valid at the last lead, so {bound}.";
}
