using MlDaFast.Files;

namespace MlDaFast.Reports;

/// <summary>A job's result as one HTML page, which needs no other file and runs no script.</summary>
public static class Report
{
    /// <summary>The quantiles to ask a forecast for, so that its page shows 90% intervals.</summary>
    public static IReadOnlyList<double> Quantiles { get; } = [0.05, 0.95];

    /// <summary>The verdict, what was learnt, some forecasts with their intervals, and every score.</summary>
    /// <param name="evaluation">The backtest. A few of its forecasts are made again, which costs one more pass of its filters.</param>
    /// <param name="title">The page's heading.</param>
    public static string OfBacktest(Evaluation evaluation, string title = "Backtest")
    {
        ArgumentNullException.ThrowIfNull(evaluation);
        ArgumentNullException.ThrowIfNull(title);
        JobFindings findings = evaluation.Summary.Findings;
        var page = new HtmlPage(title, "MlDaFast backtest");
        page.Verdict([.. evaluation.Sentences, FindingsText.Corrections(findings)]);
        page.Tiles(Opening.Tiles(evaluation));
        page.Aside(Opening.Method(evaluation.Scores));
        Opening.AddNotes(page, evaluation.Summary.Notes);
        FindingsSection.AddTo(page, findings);
        AddScores(page, evaluation);
        FindingsSection.AddSettings(page, findings);
        return page.ToString();
    }

    /// <summary>
    /// What was learnt, and forecasts of the last training rows. A model that was loaded has no rows, and gets only the first.
    /// </summary>
    /// <param name="model">The model, which is left as it is.</param>
    /// <param name="title">The page's heading.</param>
    /// <param name="cancellation">Stops the forecasts with an <see cref="OperationCanceledException"/>.</param>
    public static string OfTraining(TrainedModel model, string title = "Training", CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(title);
        JobFindings findings = model.Summary.Findings;
        Evaluation? review = TrainingReview.Of(model, cancellation);
        var page = new HtmlPage(title, "MlDaFast training");
        page.Verdict([FindingsText.Corrections(findings), string.Join(' ', [model.Summary.Headline, .. review?.Sentences ?? []])]);
        if (review is not null)
        {
            page.Tiles(Opening.Tiles(review));
            page.Aside($"The scores are of {Numbers.Count(review.Scores.Starts.Count, "forecast")} "
                + $"of {Numbers.Count(review.Scores.Leads, "row")} that were trained on, so they flatter the fit. "
                + "A backtest scores rows that training has not seen.");
        }

        Opening.AddNotes(page, model.Summary.Notes);
        FindingsSection.AddTo(page, findings);
        if (review is not null)
            AddScores(page, review);
        FindingsSection.AddSettings(page, findings);
        return page.ToString();
    }

    /// <summary>A forecast of the readings and of the hidden variables, and what the model has learnt.</summary>
    /// <param name="model">The model that made it.</param>
    /// <param name="forecast">The forecast. It is drawn with an interval if it has two quantiles, such as <see cref="Quantiles"/>.</param>
    /// <param name="title">The page's heading.</param>
    /// <param name="scheme">Which of the model's forecasters made it.</param>
    /// <param name="notes">Warnings to show.</param>
    /// <exception cref="ArgumentException">The forecast is of another model's columns.</exception>
    public static string OfForecast(
        TrainedModel model,
        Prediction forecast,
        string title = "Forecast",
        ForecastScheme scheme = ForecastScheme.Hybrid,
        IEnumerable<string>? notes = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(forecast);
        ArgumentNullException.ThrowIfNull(title);
        if (forecast.Readings.Columns != model.Problem.Columns.Count || forecast.States.Columns != model.Problem.Model.OwnDimension)
            throw new ArgumentException("The forecast has other variables or readings than the model.", nameof(forecast));

        var section = new ForecastSection(model, scheme, forecast);
        var page = new HtmlPage(title, "MlDaFast forecast");
        string until = model.Rows - 1 == forecast.Start ? $", up to the time {model.TimeLabel(forecast.Leads)}" : "";
        page.Verdict(
        [
            $"A forecast of {Numbers.Count(forecast.Leads, "row")} from row {forecast.Start}{until}.",
            model[scheme].Filter.Health.IsLost
                ? "The filter had lost the state, so do not trust it."
                : "The filter was following the readings.",
            scheme == ForecastScheme.Hybrid
                ? FindingsText.Corrections(model.Summary.Findings)
                : "It is the baseline's, and uses no learnt correction.",
            .. scheme == ForecastScheme.Hybrid ? model.Summary.Findings.Terms.Select(term => term.Summary) : [],
        ]);
        page.Tiles(section.Tiles());
        Opening.AddNotes(page, notes ?? []);
        section.AddTo(page);
        if (scheme == ForecastScheme.Hybrid)
            FindingsSection.AddTo(page, model.Summary.Findings);
        return page.ToString();
    }

    private static void AddScores(HtmlPage page, Evaluation evaluation)
    {
        new ExampleSection(evaluation).AddTo(page);
        ErrorSection.AddTo(page, evaluation);
        var scores = new ScoreSections(evaluation);
        scores.AddValidTimes(page);
        scores.AddUncertainty(page);
        scores.AddInnovations(page);
    }
}
