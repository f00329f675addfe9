namespace MlDaFast;

/// <summary>Fits a <see cref="CarryOver"/> to the errors of short forecasts from each of a recording's last rows.</summary>
internal static class CarryOverFit
{
    private const int MostRows = 5000;
    private const int MostLeads = 8;

    /// <summary>The rows in which a filter that starts within a run finds the state.</summary>
    private const int WarmUpRows = 50;

    /// <summary>Null if the errors carry nothing over, or the filter fails.</summary>
    /// <param name="job">The recording, of a small system.</param>
    /// <param name="setup">The filter.</param>
    /// <param name="model">What forecasts.</param>
    public static CarryOver? Find(TrainingJob job, FilterSetup setup, Model model)
    {
        int[] readings = RecentErrors.ReadingsOf(job.Measurement);
        if (readings.Length == 0)
            return null;

        int firstRow = Math.Max(job.Rows - MostRows - WarmUpRows, 0);
        var forecaster = new Forecaster(job.NewFilter(setup with { Sync = Math.Min(setup.Sync, WarmUpRows / 2) }, firstRow), model);
        var errors = new RecentErrors(forecaster.Filter, readings);
        ShiftRegression[] regressions =
            [.. from lead in Enumerable.Range(1, MostLeads) from _ in readings select new ShiftRegression(errors.FeatureCount, lead)];
        var accepted = new bool[job.Rows - firstRow, readings.Length];
        try
        {
            Collect(job, forecaster, errors, readings, firstRow, regressions, accepted);
        }
        catch (NumericalException)
        {
            return null;
        }

        double[][] weights = [.. regressions.Select((regression, index) => regression.Fit(row => accepted[row, index % readings.Length]))];
        int leads = (Array.FindLastIndex(weights, fitted => fitted[^1] > 0) + readings.Length) / readings.Length;
        return leads == 0 ? null : new(readings, [.. weights.Take(leads * readings.Length).SelectMany(fitted => fitted)], errors.History);
    }

    private static void Collect(
        TrainingJob job, Forecaster forecaster, RecentErrors errors, int[] readings,
        int firstRow, ShiftRegression[] regressions, bool[,] accepted)
    {
        Recording recording = job.Recording;
        ForecastRun run = forecaster.CreatePointRun();
        var evaluator = new ForecastEvaluator(run, job.Measurement, recording);
        var forecasts = new double[readings.Length];
        var features = new double[errors.FeatureCount];
        int usualFrom = firstRow > 0 ? firstRow + WarmUpRows : 0;
        for (int row = firstRow; row < job.Rows; row++)
        {
            job.Options.Cancellation.ThrowIfCancellationRequested();
            forecaster.Assimilate(recording, row);
            errors.Add();
            for (int target = 0; target < readings.Length; target++)
                accepted[row - firstRow, target] = forecaster.Filter.HasAccepted(readings[target]) && !forecaster.Filter.Health.IsLost;

            // The errors around a start or a jump are of another kind, and large enough to decide the fit alone.
            if (forecaster.Filter is { RunRows: 1 } or { Health.IsLost: true })
                usualFrom = Math.Max(usualFrom, row + RecentErrors.Depth);
            if (row < usualFrom)
                continue;

            run.Start();
            evaluator.Begin(row);
            for (int ahead = 1; ahead <= MostLeads && row + ahead < recording.RunEnd(row); ahead++)
            {
                evaluator.Advance();
                if (run.Lead > MostLeads || !run.IsFinite())
                    break;

                errors.GetForecasts(run.States, forecasts);
                for (int target = 0; target < readings.Length; target++)
                {
                    double error = evaluator.Observed(0, readings[target]) - forecasts[target];
                    errors.GetFeatures(target, forecasts, run.Interval, features);
                    if (double.IsFinite(error))
                        regressions[(run.Lead - 1) * readings.Length + target].Add(row + ahead - firstRow, features, error);
                }
            }
        }
    }
}
