using System.Text;

namespace MlDaFast.Files;

/// <summary>Findings in words.</summary>
internal static class FindingsText
{
    private const int MostNoiseLines = 8;

    /// <summary>Whether the readings decided a parameter. If not, its value is only what the model runs with.</summary>
    public static bool IsEstimate(ParameterEstimate estimate) => estimate.Status is EstimateStatus.Converged or EstimateStatus.AtBound;

    /// <summary>Why a parameter has no estimate.</summary>
    public static string Obstacle(ParameterEstimate estimate) =>
        estimate.Status == EstimateStatus.Failed ? "the fit did not converge" : "the readings leave it undetermined";

    /// <summary>A comment, as a second <c>[model]</c> table could not be pasted into a problem file.</summary>
    public static string Of(Integrator integrator) =>
        FormattableString.Invariant($"# In [model]: integrator = \"{integrator.KindName}\", substeps = {integrator.Substeps}");

    /// <summary>One sentence on the corrections that were kept.</summary>
    public static string Corrections(JobFindings findings)
    {
        string[] equations = [.. findings.Terms.Select(term => term.Variable).Distinct()];
        string terms = $"{Wording.Count(findings.Terms.Count, "term")} "
            + $"in the equation{(equations.Length > 1 ? "s" : "")} of {Wording.List(equations)}";
        string[] parts = equations.Length > 0 ? [terms, .. findings.OtherCorrections] : [.. findings.OtherCorrections];
        return parts.Length > 0
            ? $"The hybrid corrects the model with {string.Join(", and ", parts)}."
            : "No correction improved the model.";
    }

    public static IEnumerable<string> Lines(JobFindings findings)
    {
        foreach ((string name, ParameterEstimate estimate) in findings.Estimates)
        {
            yield return estimate.Status switch
            {
                EstimateStatus.Converged =>
                    $"Estimated {name} = {Rounded.WithError(estimate.Value, estimate.Deviation)} (one standard error).",
                EstimateStatus.AtBound => $"Estimated {name} to lie at its bound, {Rounded.Of(estimate.Value, 6)}.",
                _ => $"No estimate of {name}: {Obstacle(estimate)}.",
            };
        }

        foreach (string column in findings.EstimatedNoise.Take(MostNoiseLines))
            yield return $"Estimated the noise of {Plain(column)} as {Rounded.Of(findings.Noise[column])}.";
        if (findings.EstimatedNoise.Count > MostNoiseLines)
            yield return $"Estimated the noise of {findings.EstimatedNoise.Count - MostNoiseLines} more columns, which the JSON gives.";
        if (findings.IsTrained)
            yield return Corrections(findings);
        foreach (LearntTerm term in findings.Terms)
        {
            yield return $"  {term.Summary}";
            foreach (string alternative in term.Alternatives)
                yield return $"    {alternative}";
        }
    }

    /// <summary>The settings as tables to paste into a problem file; empty if there are none.</summary>
    public static string Settings(JobFindings findings)
    {
        if (findings.Settings is not { } settings)
            return "";

        var text = new StringBuilder();
        text.Append(FormattableString.Invariant(
            $"# The settings used, with --seed {settings.Seed}. To keep them, put these tables in the problem file.\n"));
        if (findings.Integrator is { } integrator)
            text.Append(Of(integrator)).Append('\n');

        string[] values = [.. findings.Estimates.Where(named => IsEstimate(named.Value))
            .Select(named => $"{named.Key} = {NumberText.ToToml(named.Value.Value)}")];
        if (values.Length > 0 && findings.Terms.Count == 0)
            text.Append("# Also remove from model.estimate, and put in model.parameters: ").AppendJoin(", ", values).Append('\n');
        return text.Append(Setting.ToToml(settings, filterOnly: !findings.IsTrained)).ToString();
    }

    /// <summary>A name from a user's file, whose control characters must not drive a terminal.</summary>
    public static string Plain(string name) => string.Concat(Wording.Shorten(name).Select(letter => char.IsControl(letter) ? ' ' : letter));
}
