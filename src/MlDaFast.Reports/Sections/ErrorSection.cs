using MlDaFast.Files;

namespace MlDaFast.Reports;

/// <summary>The RMSE of each scheme and reference, in all and by lead.</summary>
internal static class ErrorSection
{
    public const string LeadTitle = "Lead (rows)";

    private const int MostColumns = 4;
    private const int MostPoints = 100;

    /// <summary>Errors that span more than this factor are drawn on a logarithmic axis.</summary>
    private const double WidestLinearRange = 30;

    private const double WidestRange = 1e5;

    public static void AddTo(HtmlPage page, Evaluation evaluation)
    {
        BacktestResult scores = evaluation.Scores;
        (Ink Ink, ErrorScore Errors)[] all =
        [
            .. scores.Schemes.Select((scheme, index) => (Ink.Nth(index, scheme.Name), scheme.Rmse)),
            .. scores.References.Select((reference, index) => (Ink.Reference(index, LabelOf(reference)), reference.Rmse)),
        ];
        int columns = all[0].Errors.ByColumnAndLead.Count is > 0 and <= MostColumns and int few ? few : 0;
        string[] titles = columns > 0
            ? [.. evaluation.Problem.Columns.Select(name => $"RMSE of {Chart.Name(name)}")]
            : ["RMSE, in standard deviations"];

        page.Heading("Error by lead");
        if (scores.Leads > 1)
        {
            page.Charts(
                [.. titles.Select((title, column) => Draw(title, [.. all.Select(each => (each.Ink, ByLead(each.Errors, column)))]))],
                all.Select(each => each.Ink),
                "Lower is better. The last three need no model: they repeat the last reading, give the mean of the training rows, "
                    + "and extrapolate linearly from past readings and known inputs.");
        }

        IEnumerable<(string Name, ErrorScore Errors)> means = scores.Schemes.Where(scheme => SkillTable.HasWholeEnsembles(scores, scheme))
            .Select(scheme => ($"{scheme.Name}, ensemble's mean", scheme.Ensemble!.Rmse));
        (string Name, ErrorScore Errors)[] rows = [.. all.Select(each => (each.Ink.Name!, each.Errors))];
        rows = [.. rows[..scores.Schemes.Count], .. means, .. rows[scores.Schemes.Count..]];
        page.Table(new(
            [scores.Leads > 1 ? $"Over all {Numbers.Count(scores.Leads, "lead")}" : "At lead 1", .. titles],
            [.. rows.Select(row => (string[])[row.Name, .. Overall(row.Errors).Select(error => Rounded.Of(error))])]));

        IReadOnlyList<double> ByLead(ErrorScore errors, int column) => columns > 0 ? errors.ByColumnAndLead[column] : errors.ScaledByLead;

        IReadOnlyList<double> Overall(ErrorScore errors) => columns > 0 ? errors.ByColumn : [errors.Scaled];
    }

    public static string LabelOf(ReferenceScore reference) => reference.Name switch
    {
        "mean" => "training mean",
        "linear" => "linear ARX",
        _ => reference.Name,
    };

    private static Chart Draw(string title, (Ink Ink, IReadOnlyList<double> ByLead)[] curves)
    {
        (double X, double Y)[][] points = [.. curves.Select(curve => Thinning.RootMeanSquares(curve.ByLead, MostPoints))];
        double[] errors = [.. points.SelectMany(curve => curve).Select(point => point.Y)
            .Where(error => error > 0 && double.IsFinite(error)).DefaultIfEmpty(1)];

        // One curve that runs away must not flatten the rest.
        double[] peaks = [.. points.Select(curve => curve.Select(point => point.Y).Where(double.IsFinite).DefaultIfEmpty().Max())];
        double highest = Math.Max(Math.Min(errors.Max(), 10 * Statistics.Median(peaks)), errors.Min());
        bool isLogarithmic = highest > WidestLinearRange * Statistics.Quantile(errors, 0.1);
        var axis = ReadingAxis.For(0, highest);
        double Place(double error) => isLogarithmic ? Math.Log10(error) : axis.Place(Math.Min(error, 10 * highest));

        Panel panel = Chart.Axes(LeadTitle, height: 280);
        for (int index = curves.Length - 1; index >= 0; index--)
            panel.Line(curves[index].Ink, points[index].Select(point => (point.X, double.IsFinite(point.Y) ? Place(point.Y) : double.NaN)));
        double lowest = isLogarithmic ? Math.Log10(0.7 * Math.Max(errors.Min(), highest / WidestRange)) : 0;
        panel.Show(1, curves[0].ByLead.Count, lowest, Place(highest) + 0.05 * (Place(highest) - lowest));
        panel.X.MinimumMajorStep = 1;
        if (!isLogarithmic)
            return new(axis.Describe(title), panel);

        panel.Y.MajorStep = 1;
        panel.Y.LabelFormatter = power => Math.Abs(power) > 3 ? $"1e{Numbers.Text(power, "0")}" : Rounded.Of(Math.Pow(10, power));
        return new($"{title} (logarithmic)", panel);
    }
}
