using MlDaFast.Files;

namespace MlDaFast.Reports;

/// <summary>The top of a page: the verdict, its main figures, and the warnings.</summary>
internal static class Opening
{
    private const int MostNotes = 30;

    public static void AddNotes(HtmlPage page, IEnumerable<string> notes)
    {
        foreach (string note in notes.Distinct().Take(MostNotes))
            page.Note(note);
    }

    public static IEnumerable<(string Label, string Value, string Beside)> Tiles(Evaluation evaluation)
    {
        BacktestResult scores = evaluation.Scores;
        SchemeScore hybrid = scores["hybrid"];
        SchemeScore baseline = scores["baseline"];
        bool isOneColumn = hybrid.Rmse.ByColumn.Count == 1;
        string Error(ErrorScore errors) => Rounded.Of(isOneColumn ? errors.ByColumn[0] : errors.Scaled);
        string Valid(SchemeScore scheme) => $"{(scheme.Outlasts ? "≥ " : "")}{Rounded.Of(scheme.MedianValidSteps, 5)}";
        ReferenceScore best =
            scores.References.MinBy(reference => double.IsNaN(reference.Rmse.Scaled) ? double.MaxValue : reference.Rmse.Scaled)!;

        yield return (isOneColumn ? "Hybrid's RMSE" : "Hybrid's scaled RMSE", Error(hybrid.Rmse), $"baseline: {Error(baseline.Rmse)}");
        yield return ("RMSE with no model", Error(best.Rmse), ErrorSection.LabelOf(best));
        yield return ("Median valid rows", Valid(hybrid), $"baseline: {Valid(baseline)}");
        if (hybrid.Ensemble is { } ensemble)
        {
            string beside = $"baseline: {Numbers.Text(baseline.Ensemble?.Coverage ?? double.NaN, "0%")}";
            yield return ("In its 90% interval", Numbers.Text(ensemble.Coverage, "0%"), beside);
        }
    }

    /// <summary>How the forecasts were made.</summary>
    public static string Method(BacktestResult scores)
    {
        BacktestData data = scores.Data;
        string where = data.Options.Test is null ? "the rows that follow" : "a separate recording";
        string length = data.Options.Leads == BacktestOptions.AllLeads
            ? "to the end of the run"
            : $"{Numbers.Count(scores.Leads, "row")} ahead";
        return "The baseline is the model as it is written, with its parameters estimated; the hybrid has what was learnt too. "
            + $"Both were trained on {Numbers.Count(data.Training.Rows, "row")}, and forecast {length} "
            + $"from {Numbers.Count(scores.Starts.Count, "start")} in {where}.";
    }
}
