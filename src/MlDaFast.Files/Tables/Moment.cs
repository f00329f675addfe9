using System.Globalization;

namespace MlDaFast.Files;

/// <summary>
/// A cell of a time column: a number, or a date in seconds since 1970. A date such as 01/02/2024 has two readings; an impossible one is
/// NaN.
/// </summary>
internal readonly record struct Moment(double MonthFirst, double DayFirst)
{
    private const DateTimeStyles Style = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;

    public Moment(double value)
        : this(value, value)
    {
    }

    public bool IsValid => double.IsFinite(MonthFirst) || double.IsFinite(DayFirst);

    public double Read(bool dayFirst) => dayFirst ? DayFirst : MonthFirst;

    public static Moment Parse(ReadOnlySpan<char> text, string? format)
    {
        if (format is not null)
            return new(ParseDate(text, format));
        if (NumberText.TryParse(text, out double number)
            || (text.Contains(',') && NumberText.TryParse(text.ToString().Replace(',', '.'), out number)))
        {
            return new(number);
        }

        int first = text.IndexOfAnyExceptInRange('0', '9');
        if (first > 0 && text[first] == ':')
            return new(ParseDate($"1970-01-01 {text}"));
        int second = first is 1 or 2 && text[first] is '/' or '-' or '.' ? text[(first + 1)..].IndexOf(text[first]) + first + 1 : -1;
        if (second <= first + 1 || !char.IsAsciiDigit(text[first + 1]))
            return new(ParseDate(text));

        // Dates with points are written day first everywhere.
        double dayFirst = ParseDate($"{text[(first + 1)..second]}/{text[..first]}/{text[(second + 1)..]}");
        return new(text[first] == '.' ? dayFirst : ParseDate(text), dayFirst);
    }

    private static double ParseDate(ReadOnlySpan<char> text) =>
        DateTimeOffset.TryParse(text.EndsWith(" UTC") ? text[..^4] : text, CultureInfo.InvariantCulture, Style, out DateTimeOffset date)
            ? Seconds(date)
            : double.NaN;

    private static double ParseDate(ReadOnlySpan<char> text, string format) =>
        DateTimeOffset.TryParseExact(text, format, CultureInfo.InvariantCulture, Style, out DateTimeOffset date) ? Seconds(date) : double.NaN;

    private static double Seconds(DateTimeOffset date) => (date - DateTimeOffset.UnixEpoch).TotalSeconds;
}
