using System.Text;
using System.Text.Json;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>A backtest's scores, for people and for scripts.</summary>
/// <param name="Result">The scores.</param>
/// <param name="TimeStep">The model time between rows.</param>
/// <param name="Exponent">The largest Lyapunov exponent, if one is known.</param>
/// <param name="IsEstimated">Whether that is the model's own, and not the one that the problem gives.</param>
internal sealed record SkillTable(BacktestResult Result, double TimeStep, double? Exponent, bool IsEstimated)
{
    private const int LabelWidth = 40;
    private const int CellWidth = 15;

    private double Ratio => Result["hybrid"].MedianValidSteps / Result["baseline"].MedianValidSteps;

    public string ToText()
    {
        var text = new StringBuilder(
            $"{Wording.Count(Result.Starts.Count, "forecast")} of {Wording.Count(Result.Leads, "row")}, "
            + $"scored against the {(Result.AgainstTruth ? "truth" : "measurements")}:\n\n");
        AddLine("", score => score.Name);
        AddLine("median valid time, rows", score => $"{score.MedianValidSteps:0.#}");
        AddLine("  middle half of the forecasts", score => $"{score.ValidStepsQuantile(0.25):0} to {score.ValidStepsQuantile(0.75):0}");
        AddLine("  in model time", score => $"{score.MedianValidSteps * TimeStep:G4}");
        if (Exponent is not null)
            AddLine($"  in Lyapunov times ({(IsEstimated ? "model's " : "")}Λ {Exponent:G3})", score => $"{LyapunovTimes(score):F2}");
        if (Result.Schemes.Select(score => score.Ensemble).OfType<EnsembleScore>().FirstOrDefault() is { } any)
        {
            AddLine($"CRPS to lead {any.CrpsLeads} (lower is better)", score => $"{score.Ensemble?.Crps:G3}");
            AddLine("spread / error (1 is honest)", score => $"{score.Ensemble?.Spread / score.Ensemble?.Error:F2}");
            AddLine("readings inside the 90% interval", score => $"{score.Ensemble?.Coverage:0.0%}");
        }

        if (Result.Schemes.Any(score => score.BlowUps > 0))
            AddLine("forecasts that blew up", score => $"{score.BlowUps}");
        if (Result.Schemes.Any(score => score.Ensemble?.BlowUps > 0))
            AddLine("ensembles that blew up (not in CRPS)", score => $"{score.Ensemble?.BlowUps}");
        if (Result.Schemes.Any(score => score.Health.Rejected > 0))
            AddLine("readings rejected by the gate", score => $"{score.Health.Rejected}");
        if (Result.Schemes.Any(score => score.Health.Recoveries > 0))
            AddLine("recoveries of the filter", score => $"{score.Health.Recoveries}");
        return text.Append('\n').Append(Verdict()).ToString();

        void AddLine(string label, Func<SchemeScore, string> cell) =>
            text.Append(label.PadRight(LabelWidth)).AppendJoin("", Result.Schemes.Select(score => cell(score).PadLeft(CellWidth))).Append('\n');
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteNumber("forecasts", Result.Starts.Count);
        json.WriteNumber("leads", Result.Leads);
        json.WriteString("scored_against", Result.AgainstTruth ? "truth" : "measurements");
        json.WriteFinite("lyapunov_exponent", Exponent);
        json.WriteFinite("ratio", Ratio);
        foreach (SchemeScore score in Result.Schemes)
        {
            json.WriteStartObject(score.Name);
            json.WriteFinite("median_valid_rows", score.MedianValidSteps);
            json.WriteFinite("median_valid_time", score.MedianValidSteps * TimeStep);
            json.WriteFinite("median_valid_lyapunov_times", LyapunovTimes(score));
            json.WriteFinite("lower_quartile_rows", score.ValidStepsQuantile(0.25));
            json.WriteFinite("upper_quartile_rows", score.ValidStepsQuantile(0.75));
            json.WriteNumber("still_valid", score.StillValid);
            json.WriteNumber("blow_ups", score.BlowUps);
            json.WriteFinite("ensemble_blow_ups", score.Ensemble?.BlowUps);
            json.WriteFinite("crps", score.Ensemble?.Crps);
            json.WriteFinite("spread", score.Ensemble?.Spread);
            json.WriteFinite("error", score.Ensemble?.Error);
            json.WriteFinite("coverage", score.Ensemble?.Coverage);
            json.WriteFinite("innovation_ratio", score.InnovationRatio);
            Summary.WriteHealth(json, score.Health);
            json.WriteEndObject();
        }
    }

    private double? LyapunovTimes(SchemeScore score) => score.MedianValidSteps * TimeStep * Exponent;

    private bool Outlasts(string scheme) => 2 * Result[scheme].StillValid >= Result.Starts.Count;

    private string Verdict() => (Outlasts("baseline"), Outlasts("hybrid")) switch
    {
        (true, true) => "Both are still valid at the last lead. Raise --steps to see which lasts longer.",
        _ when !double.IsFinite(Ratio) =>
            $"The baseline fails at the first lead; the hybrid lasts {Result["hybrid"].MedianValidSteps:0.#} rows.",
        (bool baseline, bool hybrid) =>
            $"The hybrid lasts {(hybrid ? "at least " : baseline ? "at most " : "")}{Ratio:F2} times as long as the baseline.",
    };
}
