namespace MlDaFast.Cli.Reports;

/// <summary>What a report says besides the scores.</summary>
/// <param name="Title">The page's heading, such as the names of the problem and the data.</param>
/// <param name="Columns">The names of the measured columns.</param>
/// <param name="TimeStep">The model time between two rows.</param>
/// <param name="Settings">Every setting used, as text for a problem file.</param>
/// <param name="Notes">Training's warnings.</param>
/// <param name="LyapunovExponent">The largest, if valid times should be given in Lyapunov times too.</param>
internal sealed record ReportContext(string Title, IReadOnlyList<string> Columns, double TimeStep, string Settings,
    IReadOnlyList<string> Notes, double? LyapunovExponent = null);

/// <summary>The page that <c>backtest --report</c> writes.</summary>
internal static class BacktestReport
{
    public static string Render(BacktestResult result, ReportContext context)
    {
        var page = new HtmlPage(context.Title);
        var examples = new ExamplePictures(result, context.Columns);
        page.Paragraph(Introduction(result));
        foreach (string note in context.Notes.Concat(result.Notes).Distinct())
            page.Note(note);

        page.Heading("Skill");
        page.Table(Skill(result, context));
        page.Figure(
            ScorePictures.Skill(result),
            "Left: valid times; boxes show the 5th, 25th, 50th, 75th and 95th percentiles. "
                + "Right: the median error, with the middle half of the forecasts shaded and the threshold dotted.");

        page.Heading("Forecasts against measurements");
        foreach ((Picture picture, string caption) in examples.All())
            page.Figure(picture, caption);

        page.Heading("Innovations");
        page.Paragraph("An innovation is a reading minus the filter's prediction of it, here divided by the size that the filter expected. "
            + "A consistent filter stays near 1. "
            + "Far above 1, it trusts its model too much or has lost the state; far below, the noise or the inflation is too large.");
        if (result.Schemes.Count > 1 && result.Schemes.All(scheme => scheme.InnovationRatio == result.Schemes[0].InnovationRatio))
            page.Paragraph("Here every scheme forecasts from the same filter, so their curves coincide.");
        page.Table(FilterTable(result));
        page.Figure(ScorePictures.Innovations(result), "Left: the innovations' size through the rows after training. "
            + "Right: their distribution; the outer bins hold all that lie beyond.");

        if (result.Schemes.Any(scheme => scheme.Ensemble is not null))
        {
            page.Heading("Uncertainty");
            page.Paragraph("Ensemble forecasts against the readings, up to each scheme's median valid time, "
                + "in units of each column's standard deviation. "
                + "Spread includes the measurement noise, and should match the error. "
                + "The CRPS is taken over the same leads for every scheme; lower is better.");
            page.Table(EnsembleTable(result));
            page.Figure(ScorePictures.Uncertainty(result), "Left: the error of the ensemble's mean, and the spread that should match it. "
                + "Right: the share of readings inside the 90% interval.");
        }

        page.Heading("Settings");
        page.Code(context.Settings);
        return page.ToString();
    }

    private static string Introduction(BacktestResult result)
    {
        BacktestOptions options = result.Data.Options;
        string error = result.AgainstTruth
            ? "its distance from the truth, divided by the truth's root mean square size,"
            : "its root mean square error on the measured columns, each divided by its standard deviation over the training rows,";
        return $"Trained on rows 0 to {options.TrainingRows - 1}. "
            + $"Each scheme then forecast {Numbers.Count(result.Leads, "row")} ahead from {Numbers.Count(result.Starts.Count, "start")}, "
            + $"without seeing a later reading. A forecast is valid until {error} exceeds {Numbers.Text(ValidTime.Threshold)}.";
    }

    private static TextTable Skill(BacktestResult result, ReportContext context)
    {
        SchemeScore first = result.Schemes[0];
        List<(string Title, Func<SchemeScore, string> Cell)> columns =
        [
            ("Median valid time (rows)", scheme => Numbers.Text(scheme.MedianValidSteps)),
            ("Quartiles", scheme => $"{Quartile(scheme, 0.25)} to {Quartile(scheme, 0.75)}"),
            ("In model time", scheme => Numbers.Text(scheme.MedianValidSteps * context.TimeStep, "G3")),
        ];
        if (context.LyapunovExponent is > 0 and double exponent)
        {
            string title = $"In Lyapunov times (Λ\u00A0=\u00A0{Numbers.Text(exponent, "G3")})";
            columns.Add((title, scheme => Numbers.Text(scheme.MedianValidSteps * context.TimeStep * exponent, "0.00")));
        }

        columns.Add(($"Against the {first.Name}", scheme => $"× {Numbers.Text(scheme.MedianValidSteps / first.MedianValidSteps, "0.00")}"));
        columns.Add(("Valid to the end", scheme => Numbers.Text(scheme.StillValid)));
        columns.Add(("Blew up", scheme => Numbers.Text(scheme.BlowUps)));
        return Table(result.Schemes, [.. columns]);

        static string Quartile(SchemeScore scheme, double probability) => Numbers.Text(scheme.ValidStepsQuantile(probability), "0");
    }

    private static TextTable FilterTable(BacktestResult result) => Table(
        result.Schemes,
        ("RMS of the innovations", scheme => Numbers.Text(scheme.InnovationRatio, "0.00")),
        ("Readings rejected", scheme => Numbers.Text(scheme.Health.Rejected)),
        ("Recoveries", scheme => Numbers.Text(scheme.Health.Recoveries)),
        ("Fallbacks to the model", scheme => Numbers.Text(scheme.Health.Fallbacks)));

    private static TextTable EnsembleTable(BacktestResult result) => Table(
        result.Schemes.Where(scheme => scheme.Ensemble is not null),
        ("Forecasts", scheme => Numbers.Text(scheme.Ensemble!.Starts)),
        ("Blew up", scheme => Numbers.Text(scheme.Ensemble!.BlowUps)),
        ("Leads", scheme => $"1 to {scheme.Ensemble!.Leads}"),
        ("Error", scheme => Numbers.Text(scheme.Ensemble!.Error, "G3")),
        ("Spread", scheme => Numbers.Text(scheme.Ensemble!.Spread, "G3")),
        ("Inside the 90% interval", scheme => Numbers.Text(scheme.Ensemble!.Coverage, "0.0%")),
        ("CRPS", scheme => $"{Numbers.Text(scheme.Ensemble!.Crps, "G3")} (leads 1 to {scheme.Ensemble.CrpsLeads})"));

    private static TextTable Table(IEnumerable<SchemeScore> schemes, params (string Title, Func<SchemeScore, string> Cell)[] columns) => new(
        ["Scheme", .. columns.Select(column => column.Title)],
        [.. schemes.Select(scheme => columns.Select(column => column.Cell(scheme)).Prepend(scheme.Name).ToArray())]);
}
