using MlDaFast.Files;

namespace MlDaFast.Reports;

/// <summary>What was learnt: the terms, the parameters and the noise.</summary>
internal static class FindingsSection
{
    private const int MostNoiseRows = 12;

    public static void AddTo(HtmlPage page, JobFindings findings)
    {
        page.Heading("What was learnt");
        if (findings.Terms.Count == 0)
        {
            page.Paragraph(findings.OtherCorrections.Count > 0
                ? $"No single term explains the model's error. {FindingsText.Corrections(findings)}"
                : "No correction improved the model, so the hybrid keeps its equations as they are.");
        }

        foreach (LearntTerm term in findings.Terms)
            AddTerm(page, term);
        if (findings.Terms.Count > 0 && findings.OtherCorrections.Count > 0)
            page.Paragraph($"What these terms leave is corrected by {string.Join(" and ", findings.OtherCorrections)}.");

        string[][] rows = [.. findings.Estimates.Select(Row), .. findings.EstimatedNoise.Take(MostNoiseRows).Select(NoiseRow)];
        if (rows.Length == 0)
            return;

        page.Subheading("Estimates");
        page.Table(new(["Parameter", "Estimate ± standard error", "Guess"], rows));

        string[] NoiseRow(string column) => [$"noise of {Chart.Name(column)}", Rounded.Of(findings.Noise[column]), "–"];

        string[] Row(KeyValuePair<string, ParameterEstimate> named) =>
        [
            named.Key,
            named.Value.Status switch
            {
                EstimateStatus.Converged => Rounded.WithError(named.Value.Value, named.Value.Deviation),
                EstimateStatus.AtBound => $"at its bound, {Rounded.Of(named.Value.Value, 6)}",
                _ => $"none: {FindingsText.Obstacle(named.Value)}",
            },
            findings.Problem!.Estimated.Contains(named.Key) ? Rounded.Of(findings.Problem.Parameters[named.Key], 6) : "–",
        ];
    }

    public static void AddSettings(HtmlPage page, JobFindings findings)
    {
        if (findings.Settings is null)
            return;

        page.Heading("Settings");
        page.FoldedCode("Every setting that was used or chosen", FindingsText.Settings(findings));
    }

    private static void AddTerm(HtmlPage page, LearntTerm term)
    {
        page.Subheading($"The equation of {Chart.Name(term.Variable)} lacks a term");
        page.Formula(term.Summary);
        foreach (string alternative in term.Alternatives)
            page.Note(alternative);
        TermCharts.AddTo(page, term);
        page.FoldedCode("The exact formula, for the problem file", term.Expression);
    }
}
