using System.Text.RegularExpressions;

namespace MlDaFast.Files;

/// <summary>Knows a time column by its name.</summary>
internal static partial class TimeNames
{
    /// <summary>The plain names, most telling first. Two names are columns to join.</summary>
    public static IReadOnlyList<string[]> Usual { get; } = [["date", "time"], ["datetime"], ["timestamp"], ["time"], ["date"], ["t"]];

    /// <summary>Whether a name is made only of words for time and their units, as <c>time_s</c> and <c>ElapsedSeconds</c> are.</summary>
    public static bool IsLikeTime(string name)
    {
        string[] words = Words(name);
        bool namesTime = words.Any(IsTimeWord) || (words.Length > 1 && name[0] == 't' && words[0] == "t");
        return namesTime
            ? words.All(word => word == "t" || IsTimeWord(word) || IsQualifier(word) || Spans.OfUnit(word) is not null)
            : words is ["seconds" or "secs" or "millis" or "milliseconds" or "micros"];
    }

    /// <summary>The unit in a name such as <c>Time [ms]</c>, in seconds; null if there is none.</summary>
    public static double? UnitOf(string name) => Words(name).Select(Spans.OfUnit).LastOrDefault(unit => unit is not null);

    private static bool IsTimeWord(string word) => word is "time" or "timestamp" or "datetime" or "date" or "elapsed" or "uptime";

    private static bool IsQualifier(string word) =>
        word is "stamp" or "in" or "utc" or "gmt" or "local" or "iso" or "unix" or "epoch" or "rel" or "relative" or "sim" or "simulation"
            or "sample" or "valid";

    private static string[] Words(string name) => [.. Word().Matches(name).Select(match => match.Value.ToLowerInvariant())];

    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|[\p{Lo}\d]+")]
    private static partial Regex Word();
}
