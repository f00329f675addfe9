using System.Globalization;

namespace MlDaFast.Files;

/// <summary>Writes times that a table does not hold, such as those of a forecast, in the style of one that it does.</summary>
internal sealed class TimeSpelling(TableFormat format, Cadence cadence, bool dayFirst)
{
    private const string FullPattern = "yyyy-MM-dd HH:mm:ss.FFFFFF";

    private static readonly CultureInfo s_culture = CultureInfo.InvariantCulture;

    private static readonly string[] s_clearDates =
        ["yyyy-MM-dd", "yyyy/MM/dd", "yyyy.MM.dd", "yyyy-M-d", "yyyy/M/d", "yyyy-MM", "yyyy/MM", "dd.MM.yyyy", "d.M.yyyy", "dd.MM.yy",
            "dd-MMM-yyyy", "dd-MMM-yy", "d MMM yyyy", "d MMMM yyyy", "MMM d, yyyy", "MMMM d, yyyy", "MMM yyyy", "MMMM yyyy", ""];

    private static readonly string[] s_dayFirstDates = ["dd/MM/yyyy", "d/M/yyyy", "dd-MM-yyyy", "d-M-yyyy", "dd/MM/yy", "d/M/yy"];
    private static readonly string[] s_monthFirstDates = ["MM/dd/yyyy", "M/d/yyyy", "MM-dd-yyyy", "M-d-yyyy", "MM/dd/yy", "M/d/yy"];

    private static readonly string[] s_timesOfDay =
        ["", "HH:mm:ss", "HH:mm", "H:mm:ss", "H:mm", "h:mm:ss tt", "h:mm tt", "hh:mm:ss tt", "hh:mm tt",
            .. Enumerable.Range(1, 7).Select(digits => $"HH:mm:ss.{new string('f', digits)}")];

    // Rows are mostly spelt alike, so the last pattern is tried first.
    private string _pattern = format.TimeFormat ?? FullPattern;

    /// <summary>A number without the last digits that arithmetic has spoilt.</summary>
    public static string Number(double value) => double.Parse(value.ToString("G15", s_culture), s_culture).ToString(s_culture);

    /// <summary>The time that is some rows of dt after a row's.</summary>
    /// <param name="text">How the row's time is written.</param>
    /// <param name="time">Its value; for a date, the instant.</param>
    /// <param name="steps">The rows of dt, which may be negative.</param>
    public string After(string text, double time, int steps)
    {
        if (steps == 0)
            return text;
        Moment moment = format.ParseTime(text);
        double step = double.IsNaN(cadence.Step) ? format.ModelStep * (format.TimeUnit ?? 1) : cadence.Step;
        if (!moment.IsDate)
            return NumberLike(text, time + steps * step, step);
        if (format.Calendar is not { } calendar)
            return DateAfter(text, time, moment.Kind, steps, step);
        double later = cadence.Months > 0 ? calendar.AddMonths(time, (long)steps * cadence.Months) : time + steps * Tidy(step);
        return calendar.Spell(later, withTimeOfDay: text.Contains(':'));
    }

    private static string NumberLike(string sample, double value, double step)
    {
        // What is far finer than a step is the arithmetic's, or the jitter that a mean step carries.
        int mark = sample.AsSpan().IndexOfAny('.', ',');
        int decimals = mark < 0 || sample.AsSpan(mark + 1).ContainsAnyExceptInRange('0', '9') ? 0 : sample.Length - mark - 1;
        int needed = Math.Clamp(5 - (int)Math.Floor(Math.Log10(step)), 0, 30);
        string text = value.ToString($"0.{new string('0', decimals)}{new string('#', Math.Max(needed - decimals, 0))}", s_culture);
        return sample.Contains(',') ? text.Replace('.', ',') : text;
    }

    private static string OffsetLike(string sample, double offset)
    {
        string digits = TimeSpan.FromSeconds(offset).ToString(sample.Contains(':') ? @"hh\:mm" : "hhmm", s_culture);
        string sign = offset < 0 ? "-" : "+";
        return $"{(sample[0] == ' ' ? " " : "")}{sign}{(sample.Trim().Length == 3 && offset % Spans.Hour == 0 ? digits[..2] : digits)}";
    }

    private string DateAfter(string text, double instant, MomentKind kind, int steps, double step)
    {
        string suffix = text[Moment.OffsetStart(text)..];
        string wallText = text[..^suffix.Length];
        bool isUtc = kind == MomentKind.Absolute && !suffix.AsSpan().ContainsAny('+', '-');
        double wall = (suffix.Length == 0 ? format.ParseTime(text) : Moment.Parse(wallText, format: null)).Read(dayFirst);
        double offset = double.IsNaN(wall) ? 0 : Math.Round(wall - instant);
        Zone? zone = !isUtc && format.Zone?.OffsetAt(instant) == offset ? format.Zone : null;
        DateTime from = Moment.Date(instant + offset);

        // Months and days are counted on the calendar, so that they keep their time of day when the clocks change.
        double days = Math.Round(step / Spans.Day);
        bool keepsTimeOfDay = cadence.Months > 0 || Cadence.IsNear(step, days * Spans.Day, cadence.IsUneven ? 1e-9 : 0.01);
        double later = cadence.Months > 0 ? AddMonths(from, (long)steps * cadence.Months) - offset
            : instant + steps * (keepsTimeOfDay ? days * Spans.Day : Tidy(step));
        double laterOffset = zone?.OffsetAt(later) ?? offset;
        DateTime date = Moment.Date(later + (keepsTimeOfDay ? offset : laterOffset));
        return Spell(date, from, wallText) + (suffix.Length == 0 || isUtc ? suffix : OffsetLike(suffix, laterOffset));
    }

    /// <summary>A step that was averaged over a logger's jitter, as the round number that it was meant to be.</summary>
    private double Tidy(double step)
    {
        foreach (double unit in (ReadOnlySpan<double>)[Spans.Minute, 1, 1e-3])
        {
            if (!cadence.IsUneven && Cadence.IsNear(step, Math.Round(step / unit) * unit, 1e-3))
                return Math.Round(step / unit) * unit;
        }

        return step;
    }

    private static double AddMonths(DateTime from, long months)
    {
        long index = Math.Clamp(12L * from.Year + from.Month - 1 + months, 12, 12 * 9999 + 11);
        var first = new DateTime((int)(index / 12), (int)(index % 12) + 1, 1);
        int length = DateTime.DaysInMonth(first.Year, first.Month);
        int day = from.Day == DateTime.DaysInMonth(from.Year, from.Month) ? length : Math.Min(from.Day, length);
        return Moment.Seconds(first.AddDays(day - 1) + from.TimeOfDay);
    }

    private string Spell(DateTime date, DateTime sample, string sampleText)
    {
        if (_pattern == FullPattern || sample.ToString(_pattern, s_culture) != sampleText)
            _pattern = Patterns().FirstOrDefault(pattern => sample.ToString(pattern, s_culture) == sampleText) ?? FullPattern;

        // A pattern that is too coarse, such as days for a lead of six hours, would give several leads one time.
        string text = date.ToString(_pattern, s_culture);
        bool isWhole = DateTime.TryParseExact(text, _pattern, s_culture, DateTimeStyles.NoCurrentDateDefault, out DateTime read)
            && (read.Year == 1 ? read.TimeOfDay - date.TimeOfDay : read - date).Duration().TotalSeconds <= Leeway;
        return isWhole ? text : date.ToString(FullPattern, s_culture);
    }

    private double Leeway => cadence.Months > 0 ? Spans.Day : double.IsNaN(cadence.Step) ? 1e-6 : Math.Max(cadence.Rounding.Place, 1e-6);

    private IEnumerable<string> Patterns()
    {
        IEnumerable<string> usual =
            from date in s_clearDates.Concat(dayFirst ? s_dayFirstDates : s_monthFirstDates)
            from time in s_timesOfDay
            from joint in date.Length > 0 && time.Length > 0 ? (string[])[" ", "'T'"] : [""]
            where date.Length + time.Length > 0
            select date + joint + time;
        return format.TimeFormat is { } given ? usual.Prepend(given) : usual;
    }
}
