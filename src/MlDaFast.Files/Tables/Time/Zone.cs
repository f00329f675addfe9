using NodaTime;
using NodaTime.Text;
using NodaTime.TimeZones;

namespace MlDaFast.Files;

/// <summary>A time zone, over seconds since 1970. The rules come with Noda Time, so they are the same on every system.</summary>
internal sealed class Zone
{
    private readonly DateTimeZone _rules;

    private Zone(DateTimeZone rules) => _rules = rules;

    /// <summary>The zone with a name such as <c>Europe/Berlin</c>, or an offset such as <c>+01:00</c>; null if there is none.</summary>
    public static Zone? Find(string name)
    {
        if (OffsetPattern.GeneralInvariant.Parse(name) is { Success: true } offset)
            return new(DateTimeZone.ForOffset(offset.Value));

        IDateTimeZoneProvider zones = DateTimeZoneProviders.Tzdb;
        string id = zones.Ids.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? TzdbDateTimeZoneSource.Default.WindowsToTzdbIds.GetValueOrDefault(name, name);
        return zones.GetZoneOrNull(id) is { } rules ? new(rules) : null;
    }

    public static string Suggest(string name) => Wording.Nearest(name, DateTimeZoneProviders.Tzdb.Ids, "one");

    /// <summary>Whether an advance between two local times is what a clock does when summer time begins or ends.</summary>
    /// <param name="before">The earlier row's time.</param>
    /// <param name="after">The later row's.</param>
    /// <param name="step">The usual advance; NaN if there is none.</param>
    public static bool LooksLikeChange(double before, double after, double step)
    {
        // Clocks change by an hour, in the night of a weekend, in spring and in autumn.
        DateTime date = Moment.Date(after);
        bool isSeason = date.Month is 2 or 3 or 4 or 9 or 10 or 11;
        bool isNight = date.Hour is <= 4 or 23 && date.DayOfWeek is DayOfWeek.Friday or DayOfWeek.Saturday or DayOfWeek.Sunday;
        double advance = after - before;
        bool isByAnHour = double.IsNaN(step)
            ? advance is <= 0 and > -Spans.Hour
            : step <= Spans.Hour && Math.Abs(Math.Abs(advance - step) - Spans.Hour) < step / 2;
        return isSeason && isNight && isByAnHour;
    }

    /// <summary>The instant of a local time, or NaN if the clocks skip it.</summary>
    /// <param name="local">What the clock showed.</param>
    /// <param name="previous">The instant of the row before, which tells the two passes through a repeated hour apart.</param>
    public double ToInstant(double local, double previous)
    {
        ZoneLocalMapping mapping = _rules.MapLocal(LocalDateTime.FromDateTime(Moment.Date(local)));
        if (mapping.Count == 0)
            return double.NaN;
        double early = local - mapping.EarlyInterval.WallOffset.Seconds;
        return early <= previous ? local - mapping.LateInterval.WallOffset.Seconds : early;
    }

    /// <summary>The seconds by which local time is ahead of UTC at an instant.</summary>
    public double OffsetAt(double instant) =>
        _rules.GetUtcOffset(Instant.FromDateTimeUtc(DateTime.SpecifyKind(Moment.Date(instant), DateTimeKind.Utc))).Seconds;

    public override string ToString() => _rules.Id;
}
