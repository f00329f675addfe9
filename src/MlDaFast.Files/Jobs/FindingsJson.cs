using System.Text;
using System.Text.Json;

namespace MlDaFast.Files;

/// <summary>Findings for scripts, and the estimates as a saved model keeps them.</summary>
internal static class FindingsJson
{
    private static readonly (EstimateStatus Status, string Name)[] s_statuses =
    [
        (EstimateStatus.Converged, "converged"),
        (EstimateStatus.AtBound, "at_bound"),
        (EstimateStatus.Undetermined, "undetermined"),
        (EstimateStatus.Failed, "failed"),
    ];

    public static void Write(Utf8JsonWriter json, JobFindings findings)
    {
        if (findings.Problem is null)
            return;

        if (findings.Estimates.Count > 0)
        {
            json.WritePropertyName("estimates");
            WriteEstimates(json, findings.Estimates);
        }

        json.WriteStartObject("noise");
        foreach ((string column, double deviation) in findings.Noise)
            json.WriteNumberOrNull(column, deviation);
        json.WriteEndObject();
        if (findings.IsTrained)
            WriteCorrections(json, findings);
        if (findings.Settings is { } settings)
            WriteSettings(json, settings, findings);
    }

    public static void WriteIntegrator(Utf8JsonWriter json, Integrator? integrator)
    {
        if (integrator is null)
            return;

        json.WriteStartObject("model");
        json.WriteString("integrator", integrator.KindName);
        json.WriteNumber("substeps", integrator.Substeps);
        json.WriteEndObject();
    }

    public static string SaveEstimates(IReadOnlyDictionary<string, ParameterEstimate> estimates)
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
            WriteEstimates(json, estimates);
        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    /// <exception cref="InvalidDataException">The text is not what <see cref="SaveEstimates"/> writes.</exception>
    public static OrderedDictionary<string, ParameterEstimate> LoadEstimates(string text)
    {
        try
        {
            OrderedDictionary<string, ParameterEstimate> estimates = [];
            foreach (JsonProperty named in JsonElement.Parse(text).EnumerateObject())
            {
                JsonElement deviation = named.Value.GetProperty("deviation");
                estimates[named.Name] = new(
                    named.Value.GetProperty("value").GetDouble(),
                    deviation.ValueKind == JsonValueKind.Null ? double.PositiveInfinity : deviation.GetDouble())
                {
                    Status = s_statuses.First(known => named.Value.GetProperty("status").ValueEquals(known.Name)).Status,
                };
            }

            return estimates;
        }
        catch (Exception exception)
            when (exception is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw new InvalidDataException("The saved model's estimates are damaged.", exception);
        }
    }

    private static void WriteEstimates(Utf8JsonWriter json, IReadOnlyDictionary<string, ParameterEstimate> estimates)
    {
        json.WriteStartObject();
        foreach ((string name, ParameterEstimate estimate) in estimates)
        {
            json.WriteStartObject(name);
            json.WriteNumberOrNull("value", estimate.Value);
            json.WriteNumberOrNull("deviation", estimate.Status == EstimateStatus.Failed ? null : estimate.Deviation);
            json.WriteString("status", s_statuses.First(known => known.Status == estimate.Status).Name);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private static void WriteCorrections(Utf8JsonWriter json, JobFindings findings)
    {
        json.WriteStartArray("correction");
        foreach (LearntTerm term in findings.Terms)
        {
            json.WriteStartObject();
            json.WriteString("variable", term.Variable);
            json.WriteTexts("of", term.Of);
            json.WriteString("expression", term.Expression);
            json.WriteString("summary", term.Summary);
            json.WriteTexts("alternatives", term.Alternatives);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteTexts("other_corrections", findings.OtherCorrections);
    }

    private static void WriteSettings(Utf8JsonWriter json, HybridSettings settings, JobFindings findings)
    {
        json.WriteStartObject("settings");
        WriteIntegrator(json, findings.Integrator);
        foreach (IGrouping<string, (string, object)> table in Setting.ValuesOf(settings)
            .Where(table => findings.IsTrained || table.Key == "filter"))
        {
            json.WriteStartObject(table.Key);
            foreach ((string key, object value) in table)
                WriteSetting(json, key, value);
            json.WriteEndObject();
        }

        json.WriteNumber("seed", settings.Seed);
        json.WriteEndObject();
    }

    private static void WriteSetting(Utf8JsonWriter json, string key, object value)
    {
        if (value is string word)
            json.WriteString(key, word);
        else if (value is bool flag)
            json.WriteBoolean(key, flag);
        else if (value is IEnumerable<double> numbers)
            json.WriteNumbers(key, numbers);
        else
            json.WriteNumberOrNull(key, value as int? ?? (double)value);
    }
}
