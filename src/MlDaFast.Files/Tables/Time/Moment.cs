using System.Globalization;

namespace MlDaFast.Files;

internal enum MomentKind
{
    Number,

    /// <summary>A date as the clock on the wall showed it.</summary>
    Local,

    /// <summary>A date with its offset from UTC.</summary>
    Absolute,
}

/// <summary>
/// A cell of a time column: a number, or a date in seconds since 1970. A date such as 01/02/2024 has two readings; an impossible one is
/// NaN.
/// </summary>
internal readonly record struct Moment(double MonthFirst, double DayFirst, MomentKind Kind)
{
    private const DateTimeStyles Style = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;

    public Moment(double value, MomentKind kind = MomentKind.Number)
        : this(value, value, kind)
    {
    }

    public bool IsValid => double.IsFinite(MonthFirst) || double.IsFinite(DayFirst);

    public bool IsDate => Kind != MomentKind.Number;

    public bool HasTwoReadings => !MonthFirst.Equals(DayFirst);

    public double Read(bool dayFirst) => dayFirst ? DayFirst : MonthFirst;

    public static Moment Parse(ReadOnlySpan<char> text, string? format)
    {
        if (format is null && TryParseNumber(text, out double number))
            return new(number);

        MomentKind kind = OffsetStart(text) < text.Length ? MomentKind.Absolute : MomentKind.Local;
        if (format is not null)
            return new(ParseDate(text, format), kind);

        int first = text.IndexOfAnyExceptInRange('0', '9');
        if (first > 0 && text[first] == ':')
            return new(ParseDate($"1970-01-01 {text}"), kind);
        int second = first is 1 or 2 && text[first] is '/' or '-' or '.' ? text[(first + 1)..].IndexOf(text[first]) + first + 1 : -1;
        if (second <= first + 1 || !char.IsAsciiDigit(text[first + 1]))
            return new(ParseDate(text), kind);

        // Dates with points are written day first everywhere.
        double dayFirst = ParseDate($"{text[(first + 1)..second]}/{text[..first]}/{text[(second + 1)..]}");
        return new(text[first] == '.' ? dayFirst : ParseDate(text), dayFirst, kind);
    }

    /// <summary>Where a date's offset from UTC begins, with any space before it; the length of the text if it has none.</summary>
    public static int OffsetStart(ReadOnlySpan<char> text)
    {
        if (text.EndsWith(" UTC") || text.EndsWith(" GMT"))
            return text.Length - " UTC".Length;
        int colon = text.IndexOf(':');
        int mark = text.LastIndexOfAny('+', '-', 'Z');
        return colon >= 0 && mark > colon ? text[..mark].TrimEnd().Length : text.Length;
    }

    public static double Seconds(DateTime date) => (date - DateTime.UnixEpoch).TotalSeconds;

    /// <summary>The date that many seconds after 1970, to the microsecond, and within the years that a date can have.</summary>
    public static DateTime Date(double seconds)
    {
        double bounded = Math.Clamp(seconds, Seconds(DateTime.MinValue), Seconds(DateTime.MaxValue) - 1);
        double whole = Math.Floor(bounded);
        long microseconds = (long)whole * TimeSpan.MicrosecondsPerSecond + (long)Math.Round((bounded - whole) * 1e6);
        return new DateTime(DateTime.UnixEpoch.Ticks + microseconds * TimeSpan.TicksPerMicrosecond, DateTimeKind.Unspecified);
    }

    private static bool TryParseNumber(ReadOnlySpan<char> text, out double number) =>
        NumberText.TryParse(text, out number) || (text.Contains(',') && NumberText.TryParse(text.ToString().Replace(',', '.'), out number));

    private static double ParseDate(ReadOnlySpan<char> text) =>
        DateTimeOffset.TryParse(text.EndsWith(" UTC") ? text[..^4] : text, CultureInfo.InvariantCulture, Style, out DateTimeOffset date)
            ? Seconds(date.UtcDateTime)
            : double.NaN;

    private static double ParseDate(ReadOnlySpan<char> text, string format) =>
        DateTimeOffset.TryParseExact(text, format, CultureInfo.InvariantCulture, Style, out DateTimeOffset date)
            ? Seconds(date.UtcDateTime)
            : double.NaN;
}
