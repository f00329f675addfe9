using MlDaFast.Files;

namespace MlDaFast.Reports;

/// <summary>Forecasts the last rows that a model was trained on, so that its page has something to show of the fit.</summary>
internal static class TrainingReview
{
    private const int MostRows = 4000;
    private const int MostForecasts = 30;
    private const int UsualLeads = 200;

    /// <summary>Null if the model no longer has its rows or both forecasters, or those rows have nothing to forecast.</summary>
    public static Evaluation? Of(TrainedModel model, CancellationToken cancellation)
    {
        if (model.Training is not { } training || !model.Has(ForecastScheme.Baseline) || !model.Has(ForecastScheme.Hybrid))
            return null;

        Recording rows = training.Slice(Math.Max(training.Rows - MostRows, 0), Math.Min(training.Rows, MostRows));
        int longestRun = rows.RunStarts.Max(first => rows.RunEnd(first) - first);
        int leads = Math.Clamp(
            model.Summary.Findings.Settings?.Training.Horizon ?? Math.Min(UsualLeads, longestRun / 4), 1, Math.Max(longestRun / 2, 1));
        Backend backend = model[ForecastScheme.Hybrid].Filter.Setup.Backend;
        BacktestOptions plan = new()
        {
            Test = rows,
            Leads = leads,
            Every = Math.Max(rows.Rows / MostForecasts, 1),
            Backend = backend,
            Cancellation = cancellation,
        };
        List<(string, Forecaster)> schemes = [("baseline", model[ForecastScheme.Baseline]), ("hybrid", model[ForecastScheme.Hybrid])];
        try
        {
            BacktestResult scores = Backtest.Run(schemes, training, plan);
            return new(model.Problem, scores, schemes, model.Problem.LyapunovExponent, new(backend, warn: null), model.Share);
        }
        catch (Exception exception) when (exception is ArgumentException or NumericalException)
        {
            // The page must not cost the user a model that was trained well.
            return null;
        }
    }
}
