using MlDaFast.Files;
using OxyPlot;

namespace MlDaFast.Reports;

/// <summary>How long forecasts stay valid, how honest their intervals are, and how well the filter follows the readings.</summary>
internal sealed class ScoreSections(Evaluation evaluation)
{
    private const int MostPoints = 60;

    private readonly BacktestResult _scores = evaluation.Scores;

    private IEnumerable<(Ink Ink, SchemeScore Scheme)> Inked =>
        _scores.Schemes.Select((scheme, index) => (Ink.Nth(index, scheme.Name), scheme));

    public void AddValidTimes(HtmlPage page)
    {
        string error = _scores.AgainstTruth
            ? "its distance from the truth, divided by the truth's root mean square size,"
            : "its error on the measured columns, each in units of its standard deviation over the training rows,";
        page.Heading("Valid time");
        page.Paragraph($"A forecast is valid until {error} exceeds {Numbers.Text(ValidTime.Threshold)}.");
        List<(string Title, Func<SchemeScore, string> Cell)> rows =
        [
            ("Median, in rows", scheme => Numbers.Text(scheme.MedianValidSteps)),
            ("Middle half of the forecasts", scheme => $"{Quartile(scheme, 0.25)} to {Quartile(scheme, 0.75)}"),
            ("Median, in model time", scheme => Rounded.Of(scheme.MedianValidSteps * evaluation.TimeStep)),
        ];
        if (evaluation.LyapunovExponent is { } exponent)
        {
            string title = $"Median, in Lyapunov times (Λ\u00A0=\u00A0{Rounded.Of(exponent)})";
            rows.Add((title, scheme => Numbers.Text(scheme.MedianValidSteps * evaluation.TimeStep * exponent, "0.00")));
        }

        rows.Add(("Valid to the last lead", scheme => $"{scheme.StillValid} of {_scores.Starts.Count}"));
        rows.Add(("Blew up", scheme => Numbers.Text(scheme.BlowUps)));
        if (_scores.Starts.Count > 1 && _scores.Leads > 1 && _scores.Schemes.Any(scheme => scheme.StillValid < _scores.Starts.Count))
            page.Charts([Survival()], Inked.Select(each => each.Ink), "The share of the forecasts that have been valid up to each lead.");
        page.Table(Table([.. rows]));

        static string Quartile(SchemeScore scheme, double probability) => Numbers.Text(scheme.ValidStepsQuantile(probability), "0");
    }

    public void AddUncertainty(HtmlPage page)
    {
        if (_scores.Schemes.Any(scheme => scheme.Ensemble is null))
            return;

        page.Heading("Uncertainty");
        page.Paragraph("An honest 90% interval holds 90% of the readings, and an honest spread matches the error of the ensemble's mean.");
        if (_scores.Schemes.Any(scheme => scheme.Ensemble!.CoverageByLead.Count > 1))
        {
            page.Charts(
                [
                    ByLead("Readings inside the 90% interval (%)", ideal: 90, highest: 102, score => Means(score.CoverageByLead, 100)),
                    ByLead("Spread ÷ error", ideal: 1, highest: 2.5, SpreadOverError),
                ],
                [.. Inked.Select(each => each.Ink), Ink.Guide with { Name = "honest" }],
                "Where the ensembles are costly, they are forecast only as far as the median valid time.");
        }

        page.Table(Table(
            ("Ensemble forecasts", scheme => Numbers.Text(scheme.Ensemble!.Starts)),
            ("Leads in these figures", scheme => $"1 to {scheme.Ensemble!.Leads}"),
            ("Inside the 90% interval", scheme => Numbers.Text(scheme.Ensemble!.Coverage, "0.0%")),
            ("Spread ÷ error", scheme => Numbers.Text(scheme.Ensemble!.Spread / scheme.Ensemble.Error, "0.00")),
            ($"CRPS to lead {_scores.Schemes[0].Ensemble!.CrpsLeads} (lower is better)", scheme => Rounded.Of(scheme.Ensemble!.Crps)),
            ("Blew up", scheme => Numbers.Text(scheme.Ensemble!.BlowUps))));
    }

    public void AddInnovations(HtmlPage page)
    {
        page.Heading("Innovations");
        page.Paragraph("An innovation is a reading minus the filter's prediction of it, here divided by the size that the filter expected. "
            + "A consistent filter stays near 1. Far above, it trusts its model too much or has lost the state; "
            + "far below, it expects too much noise.");
        bool coincide = _scores.Schemes.All(scheme => scheme.InnovationRatio == _scores.Schemes[0].InnovationRatio);
        page.Charts(
            [InnovationSizes(), InnovationShape()],
            [.. Inked.Select(each => each.Ink), Ink.Guide with { Name = "consistent" }],
            "The outer bins hold all that lie beyond." + (coincide ? " The schemes share a filter here, so their curves coincide." : ""));
        page.Table(Table(
            ("RMS of the innovations", scheme => Numbers.Text(scheme.InnovationRatio, "0.00")),
            ("Readings rejected or discounted", scheme => Numbers.Text(scheme.Health.Rejected + scheme.Health.Glitches)),
            ("Recoveries of the filter", scheme => Numbers.Text(scheme.Health.Recoveries)),
            ("Fallbacks to the model", scheme => Numbers.Text(scheme.Health.Fallbacks))));
    }

    private static IEnumerable<(double X, double Y)> Means(IReadOnlyList<double> values, double factor) =>
        Thinning.Means(values, MostPoints / 2).Select(point => (point.X, factor * point.Y));

    private static IEnumerable<(double X, double Y)> SpreadOverError(EnsembleScore score) =>
        Thinning.RootMeanSquares(score.SpreadByLead, MostPoints / 2)
            .Zip(Thinning.RootMeanSquares(score.ErrorByLead, MostPoints / 2),
                (spread, error) => (spread.X, Math.Min(spread.Y / error.Y, 10)));

    private Chart Survival()
    {
        Panel panel = Chart.Axes(ErrorSection.LeadTitle, height: 230);
        int[] leads = [.. Statistics.EvenlySpaced(_scores.Leads, 4 * MostPoints).Select(lead => lead + 1)];
        foreach ((Ink ink, SchemeScore scheme) in Inked)
        {
            int Valid(int lead) => lead == _scores.Leads ? scheme.StillValid : scheme.ValidSteps.Count(steps => steps > lead);
            panel.Line(ink, leads.Select(lead => ((double)lead, 100.0 * Valid(lead) / _scores.Starts.Count)));
        }

        panel.Show(1, _scores.Leads, 0, 102);
        panel.X.MinimumMajorStep = 1;
        return new("Forecasts still valid (%)", panel);
    }

    private Chart ByLead(string title, double ideal, double highest, Func<EnsembleScore, IEnumerable<(double X, double Y)>> curve)
    {
        Panel panel = Chart.Axes(ErrorSection.LeadTitle);
        foreach ((Ink ink, SchemeScore scheme) in Inked)
            panel.Line(ink, curve(scheme.Ensemble!));
        panel.MarkY(ideal, Ink.Guide);
        double peak = _scores.Schemes.SelectMany(scheme => curve(scheme.Ensemble!)).Select(point => point.Y).Where(double.IsFinite)
            .DefaultIfEmpty().Max();
        panel.Show(1, _scores.Schemes.Max(scheme => scheme.Ensemble!.CoverageByLead.Count), 0, Math.Max(highest, 1.02 * peak));
        panel.X.MinimumMajorStep = 1;
        return new(title, panel);
    }

    private Chart InnovationSizes()
    {
        Panel panel = Chart.Axes("Row");
        int first = _scores.Data.FirstRow;
        int rows = _scores.Schemes[0].Innovations.Rows;
        foreach ((Ink ink, SchemeScore scheme) in Inked)
        {
            panel.Line(ink, Thinning.Stretches(rows, Math.Clamp(rows / 10, 2, MostPoints))
                .Select(part => (first + part.Average(), Math.Min(scheme.Innovations.RootMeanSquare(part[0], part.Length), 100))));
        }

        panel.MarkY(1, Ink.Guide);
        panel.Show(first - 1, first + rows, 0, double.NaN);
        panel.Y.MinimumRange = 1.5;
        panel.Y.AbsoluteMinimum = 0;
        return new("Their root mean square", panel);
    }

    private Chart InnovationShape()
    {
        Panel panel = Chart.Axes("Innovation ÷ expected size");
        int bins = _scores.Schemes[0].Innovations.Histogram.Length;
        double width = 2 * InnovationTally.Reach / bins;
        double[] centres = [.. Enumerable.Range(0, bins).Select(bin => (bin + 0.5) * width - InnovationTally.Reach)];
        panel.Line(Ink.Guide with { Style = LineStyle.Dot }, centres.Select(z => (z, StandardNormal.Density(z))));
        foreach ((Ink ink, SchemeScore scheme) in Inked)
        {
            double count = scheme.Innovations.Histogram.Sum();
            panel.Line(ink, centres.Select((z, bin) => (z, scheme.Innovations.Histogram[bin] / (count * width))));
        }

        panel.Y.Minimum = 0;
        return new("Their distribution", panel);
    }

    private TextTable Table(params (string Title, Func<SchemeScore, string> Cell)[] rows) => new(
        ["", .. _scores.Schemes.Select(scheme => scheme.Name)],
        [.. rows.Select(row => (string[])[row.Title, .. _scores.Schemes.Select(row.Cell)])]);
}
