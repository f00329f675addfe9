using System.Text.Json;

namespace MlDaFast.Files;

/// <summary>Parts that several summaries share. JSON cannot hold a number that is not finite, so that is null.</summary>
internal static class JsonWriting
{
    public static void WriteNumberOrNull(this Utf8JsonWriter json, string name, double? value)
    {
        json.WritePropertyName(name);
        WriteValue(json, value ?? double.NaN);
    }

    public static void WriteNumbers(this Utf8JsonWriter json, string name, IEnumerable<double> values)
    {
        json.WriteStartArray(name);
        foreach (double value in values)
            WriteValue(json, value);
        json.WriteEndArray();
    }

    public static void WriteTexts(this Utf8JsonWriter json, string name, IEnumerable<string> values)
    {
        json.WriteStartArray(name);
        foreach (string value in values)
            json.WriteStringValue(value);
        json.WriteEndArray();
    }

    public static void WriteHealth(this Utf8JsonWriter json, FilterHealth health)
    {
        json.WriteStartObject("health");
        json.WriteNumber("rejected", health.Rejected);
        json.WriteNumber("glitches", health.Glitches);
        json.WriteNumber("replaced", health.Replaced);
        json.WriteNumber("lost_rows", health.LostRows);
        json.WriteNumber("recoveries", health.Recoveries);
        json.WriteNumber("fallbacks", health.Fallbacks);
        json.WriteBoolean("is_lost", health.IsLost);
        json.WriteEndObject();
    }

    private static void WriteValue(Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumberValue(value);
        else
            json.WriteNullValue();
    }
}
