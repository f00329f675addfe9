using System.Text.Json;

namespace MlDaFast.Files;

/// <summary>A backtest's scores for scripts.</summary>
internal static class SkillJson
{
    public static void Write(Utf8JsonWriter json, Evaluation evaluation)
    {
        BacktestResult scores = evaluation.Scores;
        json.WriteString("verdict", evaluation.Verdict);
        json.WriteNumber("forecasts", scores.Starts.Count);
        json.WriteNumber("leads", scores.Leads);
        json.WriteString("scored_against", scores.AgainstTruth ? "truth" : "measurements");
        json.WriteNumberOrNull("lyapunov_exponent", evaluation.LyapunovExponent);
        json.WriteNumberOrNull("ratio", scores["hybrid"].MedianValidSteps / scores["baseline"].MedianValidSteps);
        foreach (SchemeScore scheme in scores.Schemes)
        {
            json.WriteStartObject(scheme.Name);
            WriteErrors(json, scheme.Rmse, evaluation.Problem.Columns);
            WriteValidTimes(json, scheme, evaluation);
            WriteEnsemble(json, scheme.Ensemble, evaluation.Problem.Columns);
            json.WriteNumberOrNull("innovation_ratio", scheme.InnovationRatio);
            json.WriteHealth(scheme.Health);
            json.WriteEndObject();
        }

        foreach (ReferenceScore reference in scores.References)
        {
            json.WriteStartObject(reference.Name);
            WriteErrors(json, reference.Rmse, evaluation.Problem.Columns);
            json.WriteEndObject();
        }
    }

    private static void WriteErrors(Utf8JsonWriter json, ErrorScore errors, IReadOnlyList<string> columns)
    {
        json.WriteStartObject("rmse");
        foreach ((string column, double error) in columns.Zip(errors.ByColumn))
            json.WriteNumberOrNull(column, error);
        json.WriteEndObject();

        json.WriteStartObject("rmse_by_lead");
        foreach ((string column, IReadOnlyList<double> byLead) in columns.Zip(errors.ByColumnAndLead))
            json.WriteNumbers(column, byLead);
        json.WriteEndObject();
        json.WriteNumberOrNull("scaled_rmse", errors.Scaled);
    }

    private static void WriteValidTimes(Utf8JsonWriter json, SchemeScore scheme, Evaluation evaluation)
    {
        double time = scheme.MedianValidSteps * evaluation.TimeStep;
        json.WriteNumberOrNull("median_valid_rows", scheme.MedianValidSteps);
        json.WriteNumberOrNull("median_valid_time", time);
        json.WriteNumberOrNull("median_valid_lyapunov_times", time * evaluation.LyapunovExponent);
        json.WriteNumberOrNull("lower_quartile_rows", scheme.ValidStepsQuantile(0.25));
        json.WriteNumberOrNull("upper_quartile_rows", scheme.ValidStepsQuantile(0.75));
        json.WriteNumber("still_valid", scheme.StillValid);
        json.WriteNumber("blow_ups", scheme.BlowUps);
    }

    private static void WriteEnsemble(Utf8JsonWriter json, EnsembleScore? ensemble, IReadOnlyList<string> columns)
    {
        json.WriteNumberOrNull("ensemble_blow_ups", ensemble?.BlowUps);
        json.WriteNumberOrNull("crps", ensemble?.Crps);
        json.WriteNumberOrNull("spread", ensemble?.Spread);
        json.WriteNumberOrNull("error", ensemble?.Error);
        json.WriteNumberOrNull("coverage", ensemble?.Coverage);
        json.WriteNumbers("coverage_by_lead", ensemble?.CoverageByLead ?? []);
        if (ensemble is null)
        {
            json.WriteNull("ensemble_mean");
            return;
        }

        json.WriteStartObject("ensemble_mean");
        json.WriteNumber("forecasts", ensemble.Starts);
        json.WriteNumber("leads", ensemble.CoverageByLead.Count);
        WriteErrors(json, ensemble.Rmse, columns);
        json.WriteEndObject();
    }
}
