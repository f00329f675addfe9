namespace MlDaFast.Files;

/// <summary>Lengths of time, in seconds, and the words for them.</summary>
internal static class Spans
{
    public const double Minute = 60;
    public const double Hour = 60 * Minute;
    public const double Day = 24 * Hour;

    /// <summary>The Gregorian calendar's mean.</summary>
    public const double Year = 365.2425 * Day;

    public const double Month = Year / 12;

    /// <summary>The length of a unit such as <c>ms</c> or <c>days</c>; null if the word is not one.</summary>
    public static double? OfUnit(string word) => word.ToLowerInvariant() switch
    {
        "ns" or "nanosecond" or "nanoseconds" => 1e-9,
        "us" or "µs" or "μs" or "usec" or "micros" or "microsecond" or "microseconds" => 1e-6,
        "ms" or "msec" or "millis" or "millisecond" or "milliseconds" => 1e-3,
        "s" or "sec" or "secs" or "second" or "seconds" => 1,
        "min" or "mins" or "minute" or "minutes" => Minute,
        "h" or "hr" or "hrs" or "hour" or "hours" => Hour,
        "d" or "day" or "days" => Day,
        "wk" or "week" or "weeks" => 7 * Day,
        "mo" or "month" or "months" => Month,
        "y" or "yr" or "yrs" or "year" or "years" => Year,
        _ => null,
    };

    /// <summary>The length of a span such as <c>10 min</c> or <c>day</c>; null if the text is not one.</summary>
    public static double? Parse(string text)
    {
        int unitStart = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        double count = 1;
        bool hasCount = unitStart == 0 || NumberText.TryParse(text.AsSpan(0, unitStart).Trim(), out count);
        return hasCount ? count * OfUnit(text[unitStart..].Trim()) : null;
    }
}
