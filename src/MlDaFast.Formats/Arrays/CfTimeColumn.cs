using System.Globalization;
using System.Text.RegularExpressions;

namespace MlDaFast.Files;

/// <summary>Numbers with units such as "hours since 1900-01-01", as the dates that they stand for in their calendar.</summary>
internal sealed partial class CfTimeColumn : TableColumn
{
    private const double Day = 86400;
    private const int Block = 1 << 14;

    private readonly TableColumn _numbers;
    private readonly StoredArray _array;
    private readonly TableRequest _request;
    private readonly string _calendar;
    private double[]? _seconds;
    private bool _withTimeOfDay;
    private string _zone = "";

    public CfTimeColumn(TableColumn numbers, StoredArray array, bool isClock, TableRequest request)
        : base(numbers.Name, numbers.Rows)
    {
        _numbers = numbers;
        _array = array;
        _request = request;
        _calendar = array.Text("calendar")?.Trim().ToLowerInvariant() ?? "standard";
        Calendar = ModelCalendar.Named(_calendar);
        IsTime = isClock;
    }

    public override bool IsText => true;

    public override bool IsTime { get; }

    public override ModelCalendar? Calendar { get; }

    public static bool HasDates(StoredArray array) => array.Text("units")?.Contains(" since ", StringComparison.OrdinalIgnoreCase) == true;

    public override string? ReadText(long row)
    {
        double seconds = (_seconds ??= ReadAll())[row];
        if (double.IsNaN(seconds))
            return null;
        if (Calendar is not null)
            return Calendar.Spell(seconds, _withTimeOfDay);
        return seconds >= Seconds(DateTime.MinValue) && seconds < Seconds(DateTime.MaxValue)
            ? IsoDates.Spell(Date(seconds), _withTimeOfDay) + _zone
            : throw Refusal("gives a date outside the years 1 to 9999");
    }

    private static double Seconds(DateTime date) => (date - DateTime.UnixEpoch).TotalSeconds;

    private static DateTime Date(double seconds) =>
        DateTime.UnixEpoch.AddSeconds(Math.Floor(seconds)).AddMicroseconds(Math.Round((seconds - Math.Floor(seconds)) * 1e6));

    [GeneratedRegex(
        @"^\s*(?<unit>[a-z_]+?)s?\s+since\s+(?<year>[0-9]{1,4})(-(?<month>[0-9]{1,2})(-(?<day>[0-9]{1,2}))?)?"
        + @"([ T]+(?<hour>[0-9]{1,2})(:(?<minute>[0-9]{1,2})(:(?<second>[0-9]{1,2}(\.[0-9]*)?))?)?)?"
        + @"\s*(Z|UTC|GMT|(?<sign>[+-]?)(?<zoneHour>[0-9]{1,2})(:?(?<zoneMinute>[0-9]{2}))?)?\s*$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant)]
    private static partial Regex Units();

    private static double Part(Match units, string name, double otherwise = 0) =>
        units.Groups[name].Success ? double.Parse(units.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : otherwise;

    private double[] ReadAll()
    {
        Match units = Units().Match(_array.Text("units")!);
        if (!units.Success)
            throw Refusal("has units that are not like \"days since 2000-01-01\"");
        _request.Charge((double)Rows * sizeof(double));
        var times = new double[Rows];
        for (int row = 0; row < times.Length; row += Block)
            _numbers.ReadNumbers(row, times.AsSpan(row, Math.Min(Block, times.Length - row)));

        double origin = Midnight((int)Part(units, "year"), (int)Part(units, "month", 1), (int)Part(units, "day", 1))
            + 3600 * Part(units, "hour") + 60 * Part(units, "minute") + Part(units, "second");
        if (double.IsNaN(origin))
            throw Refusal("counts from a day that its calendar does not have");
        Func<double, double> convert = Converter(units.Groups["unit"].Value.ToLowerInvariant(), origin);
        foreach (ref double time in times.AsSpan())
            time = double.IsFinite(time) ? convert(time) : double.NaN;

        var offset = new TimeSpan((int)Part(units, "zoneHour"), (int)Part(units, "zoneMinute"), 0);
        if (offset > TimeSpan.Zero)
            _zone = (units.Groups["sign"].Value == "-" ? "-" : "+") + offset.ToString(@"hh\:mm", CultureInfo.InvariantCulture);
        _withTimeOfDay = _zone.Length > 0 || Array.Exists(times, time => Math.Abs(time % Day) > 0);
        return times;
    }

    private Func<double, double> Converter(string unit, double origin) => unit switch
    {
        "nanosecond" or "n" => count => Tidy(origin, count, 1e-9),
        "microsecond" or "u" => count => Tidy(origin, count, 1e-6),
        "millisecond" or "msec" or "m" => count => Tidy(origin, count, 1e-3),
        "second" or "sec" or "s" => count => Tidy(origin, count, 1),
        "minute" or "min" => count => Tidy(origin, count, 60),
        "hour" or "hr" or "h" => count => Tidy(origin, count, 3600),
        "day" or "d" => count => Tidy(origin, count, Day),
        "week" => count => Tidy(origin, count, 7 * Day),

        // CF gives these a fixed length, but those who write them mean the calendar's.
        "month" => count => MonthsAfter(origin, count),
        "year" or "yr" or "common_year" => count => MonthsAfter(origin, 12 * count),
        _ => throw Refusal("has a unit of time that is not known"),
    };

    /// <summary>The roundest time that the stored number could stand for: a float of days cannot hold ten minutes exactly.</summary>
    private double Tidy(double origin, double count, double unit)
    {
        double time = origin + count * unit;
        double precision = _array.Type is { Kind: NumberKind.Float, Size: < 8 } ? Math.ScaleB(1, -24) : Math.ScaleB(1, -51);
        foreach (double place in (ReadOnlySpan<double>)[3600, 60, 1, 1e-3])
        {
            double round = Math.Round(time / place) * place;
            if (place <= Math.Max(unit, 1e-3) && Math.Abs(round - time) <= precision * Math.Abs(count * unit))
                return round;
        }

        return time;
    }

    private double MonthsAfter(double origin, double months)
    {
        const int MostMonths = 12 * 9999;
        if (Math.Abs(months) >= MostMonths)
            throw Refusal("gives a date outside the years 1 to 9999");
        int whole = (int)Math.Floor(months);
        return Math.Round(double.Lerp(AddMonths(origin, whole), AddMonths(origin, whole + 1), months - whole));
    }

    private double AddMonths(double time, int months)
    {
        if (Calendar is not null)
            return Calendar.AddMonths(time, months);
        DateTime date = Date(Math.Clamp(time, Seconds(DateTime.MinValue), Seconds(DateTime.MaxValue.Date)));
        return date.Year + (date.Month - 1 + months) / 12.0 is >= 1 and < 10000
            ? Seconds(date.AddMonths(months))
            : throw Refusal("gives a date outside the years 1 to 9999");
    }

    /// <summary>The start of a day in seconds since 1970; NaN if there is no such day.</summary>
    private double Midnight(int year, int month, int day)
    {
        if (Calendar is not null)
            return Calendar.Seconds(year, month, day);

        // The standard calendar is the Julian one before October 1582, which moves "hours since 1-1-1" by two days.
        bool isJulian = _calendar switch
        {
            "standard" or "gregorian" => (year, month, day).CompareTo((1582, 10, 15)) < 0,
            "proleptic_gregorian" => false,
            "julian" => true,
            _ => throw Refusal($"has the calendar {Listing.Quote(_calendar)}, which is not known"),
        };
        Calendar rules = isJulian ? new JulianCalendar() : new GregorianCalendar();
        bool exists = year is >= 1 and < 9999 && month is >= 1 and <= 12 && day >= 1 && day <= rules.GetDaysInMonth(year, month);

        // The first two days of the Julian calendar come before the first that a DateTime can hold.
        const int CycleYears = 4;
        const double CycleDays = 1461;
        int shift = isJulian && year == 1 ? 1 : 0;
        return exists ? Seconds(rules.ToDateTime(year + shift * CycleYears, month, day, 0, 0, 0, 0)) - shift * CycleDays * Day : double.NaN;
    }

    private InvalidDataException Refusal(string fault) => _request.Error(
        $"{Listing.Quote(_array.Path)} {fault}: {Listing.Quote(_array.Text("units")!)}. "
        + "To read the rows without it, set data.time = false.");
}
