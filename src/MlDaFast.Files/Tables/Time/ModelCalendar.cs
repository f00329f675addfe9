using System.Globalization;

namespace MlDaFast.Files;

/// <summary>A climate model's calendar, whose years are all alike: of 360, 365 or 366 days. It counts seconds from its own 1970.</summary>
public sealed class ModelCalendar
{
    private const int MonthsInYear = 12;
    private const int FirstYear = 1970;

    private static readonly ModelCalendar[] s_all =
    [
        new("360_day", [.. Enumerable.Repeat(30, MonthsInYear)]),
        new("noleap", [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]),
        new("all_leap", [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]),
    ];

    private readonly int[] _monthLengths;

    private ModelCalendar(string name, int[] monthLengths)
    {
        Name = name;
        _monthLengths = monthLengths;
        DaysInYear = monthLengths.Sum();
    }

    /// <summary>Its name in the CF conventions.</summary>
    public string Name { get; }

    internal int DaysInYear { get; }

    internal double MeanMonth => DaysInYear * Spans.Day / MonthsInYear;

    /// <summary>The calendar with a CF name such as <c>noleap</c> or <c>360_day</c>; null for any other, such as a real one.</summary>
    public static ModelCalendar? Named(string name) => s_all.FirstOrDefault(calendar =>
        calendar.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
        || $"{calendar.DaysInYear}_day".Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The start of a day; NaN if this calendar has no such day.</summary>
    public double Seconds(int year, int month, int day) => month is >= 1 and <= MonthsInYear && day >= 1 && day <= _monthLengths[month - 1]
        ? (((double)year - FirstYear) * DaysInYear + _monthLengths.Take(month - 1).Sum() + day - 1) * Spans.Day
        : double.NaN;

    /// <summary>A time as ISO 8601 would write it. The time of day is left out if it is midnight and is not asked for.</summary>
    public string Spell(double seconds, bool withTimeOfDay)
    {
        (int year, int month, int day, double rest) = Split(seconds);
        string date = string.Create(CultureInfo.InvariantCulture, $"{year:D4}-{month:D2}-{day:D2}");
        return withTimeOfDay || rest > 0 ? date + Moment.Date(rest).ToString(" HH:mm:ss.FFFFFF", CultureInfo.InvariantCulture) : date;
    }

    /// <summary>The time some months later, on the same day of the month or the last that there is.</summary>
    public double AddMonths(double seconds, long months)
    {
        (int year, int month, int day, double rest) = Split(seconds);
        long index = (long)year * MonthsInYear + month - 1 + months;
        int laterYear = (int)Math.Floor((double)index / MonthsInYear);
        int later = (int)((index % MonthsInYear + MonthsInYear) % MonthsInYear);
        int laterDay = day == _monthLengths[month - 1] ? _monthLengths[later] : Math.Min(day, _monthLengths[later]);
        return Seconds(laterYear, later + 1, laterDay) + rest;
    }

    internal static ModelCalendar? OfLength(double days) => s_all.FirstOrDefault(calendar => calendar.DaysInYear == days);

    /// <summary>Reads what <see cref="Spell"/> writes, or a number.</summary>
    internal Moment Parse(ReadOnlySpan<char> text)
    {
        if (NumberText.TryParse(text, out double number))
            return new(number);
        int end = text.IndexOfAny(' ', 'T') is >= 0 and int found ? found : text.Length;
        ReadOnlySpan<char> date = text[..end];
        double timeOfDay = end == text.Length ? 0 : Moment.Parse(text[(end + 1)..], format: null).MonthFirst;
        return date is [_, .., '-', _, _, '-', _, _]
            && int.TryParse(date[..^6], CultureInfo.InvariantCulture, out int year)
            && int.TryParse(date[^5..^3], CultureInfo.InvariantCulture, out int month)
            && int.TryParse(date[^2..], CultureInfo.InvariantCulture, out int day)
                ? new(Seconds(year, month, day) + timeOfDay, MomentKind.Absolute)
                : new(double.NaN);
    }

    private (int Year, int Month, int Day, double Seconds) Split(double seconds)
    {
        seconds = Math.Round(seconds * 1e6) / 1e6;
        double days = Math.Floor(seconds / Spans.Day);
        double years = Math.Floor(days / DaysInYear);
        int day = Math.Clamp((int)(days - years * DaysInYear), 0, DaysInYear - 1);
        int month = 0;
        while (day >= _monthLengths[month])
            day -= _monthLengths[month++];
        return ((int)(years + FirstYear), month + 1, day + 1, seconds - days * Spans.Day);
    }
}
