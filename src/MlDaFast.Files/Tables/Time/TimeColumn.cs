namespace MlDaFast.Files;

/// <summary>The times of a whole table, once it is settled that they are a clock, and how their dates are read.</summary>
/// <param name="Times">The value of each row's time; for a date, the instant in seconds.</param>
/// <param name="Runs">The same, for each run.</param>
/// <param name="AreDates">Whether they are dates.</param>
/// <param name="DayFirst">Whether the day comes before the month; null if no row has shown it.</param>
internal sealed record TimeColumn(double[] Times, double[][] Runs, bool AreDates, bool? DayFirst)
{
    // A measured quantity goes up and down. A clock does so only by a fault.
    private const double LeastRisingShare = 0.8;

    // Fewer values than this may all rise by chance.
    private const int LeastRowsToSuspect = 8;

    /// <summary>Whether either order of day and month gives the same rows, so that the times say nothing to a later table.</summary>
    public bool IsInDoubt { get; private init; }

    /// <summary>The table's times; null if it has no clock.</summary>
    /// <exception cref="InvalidDataException">A row of a clock has no time, or its dates can be read in two ways.</exception>
    public static TimeColumn? Find(RawTable table, TimeLine clock, Action<string>? warn)
    {
        if (table.Moments is not { Count: > 0 } moments)
            return null;
        if (table.IsTimeGuessed)
        {
            WarnIfUneven(table, clock, warn);
            return null;
        }

        clock.UseColumn(table.TimeName!, AreMostlyDates(moments), table.Calendar);
        int stray = FindStray(moments);
        TimeColumn? column = Choose(table, clock);
        bool isClock = clock.Format.Time is not null
            || (column is not null && column.IsClock(table.TimeName!, clock)
                && (stray < 0 || column.Runs.Sum(run => run.Length) > Math.Max(2, ClockSurvey.Most * moments.Count)));
        if (!isClock)
        {
            warn?.Invoke(
                $"{table.Name}: the column '{table.TimeName}' is ignored, as it is not a regular clock, nor clearly an uneven one; "
                + "every row is taken as one dt after the last. If it is the clock, name it with data.time.");
            return null;
        }

        if (stray >= 0)
        {
            throw table.PlaceOf(stray).Error(
                $"the column '{table.TimeName}' holds no time here. "
                + "Correct or remove the row, or ignore the column with data.time = false.");
        }

        return column ?? throw TimeLine.TwoWays(table.PlaceOf(Math.Max(moments.FindIndex(moment => moment.HasTwoReadings), 0)));
    }

    /// <summary>The first row whose time is absent, or is a number among dates or a date among numbers; -1 if there is none.</summary>
    private static int FindStray(List<Moment> moments)
    {
        bool areDates = AreMostlyDates(moments);
        return moments.FindIndex(moment => !moment.IsValid || moment.IsDate != areDates);
    }

    private static bool AreMostlyDates(List<Moment> moments) =>
        moments.Count(moment => moment.IsValid && moment.IsDate) > moments.Count(moment => moment.IsValid && !moment.IsDate);

    /// <summary>Reads the dates in whichever order makes the better clock; null if neither order fits them all.</summary>
    private static TimeColumn? Choose(RawTable table, TimeLine clock)
    {
        List<Moment> moments = table.Moments!;
        int twoWay = moments.FindIndex(moment => moment.HasTwoReadings);
        if (twoWay < 0)
            return Read(table, clock, clock.DayFirst);

        TimeColumn[] readings =
        [
            .. from order in clock.DayFirst is { } known ? [known] : (bool[])[false, true]
               where moments.TrueForAll(moment => !moment.IsValid || double.IsFinite(moment.Read(order)))
               select Read(table, clock, order),
        ];
        if (readings is not [TimeColumn monthFirst, TimeColumn dayFirst])
            return readings.FirstOrDefault();

        (int Rank, int[] Steps) first = monthFirst.Judge(clock);
        (int Rank, int[] Steps) second = dayFirst.Judge(clock);
        if (first.Rank != second.Rank || first.Rank == 0)
            return first.Rank >= second.Rank ? monthFirst : dayFirst;
        return first.Rank > 1 && first.Steps.SequenceEqual(second.Steps)
            ? monthFirst with { IsInDoubt = true }
            : throw TimeLine.TwoWays(table.PlaceOf(twoWay));
    }

    private static TimeColumn Read(RawTable table, TimeLine clock, bool? dayFirst)
    {
        List<Moment> moments = table.Moments!;
        bool areDates = AreMostlyDates(moments);
        var times = new double[moments.Count];
        List<double[]> runs = [];
        foreach (Range run in table.RunRanges)
        {
            double previous = run.Start.Value == 0 ? clock.Last : double.NaN;
            for (int row = run.Start.Value; row < run.End.Value; row++)
            {
                bool isUsable = moments[row].IsValid && moments[row].IsDate == areDates;
                times[row] = isUsable ? clock.Resolve(moments[row], dayFirst ?? false, previous, table.PlaceOf(row)) : double.NaN;
                previous = times[row];
            }

            runs.Add(Array.FindAll(times[run], double.IsFinite));
        }

        return new(times, [.. runs], areDates, dayFirst);
    }

    /// <summary>A first column with an unknown name is not used, but one that behaves as an uneven clock is worth a word.</summary>
    private static void WarnIfUneven(RawTable table, TimeLine clock, Action<string>? warn)
    {
        if (warn is null || table.Rows < LeastRowsToSuspect || FindStray(table.Moments!) >= 0)
            return;
        TimeColumn column = Read(table, new TimeLine(new()), table.Moments!.Exists(moment => double.IsNaN(moment.MonthFirst)));
        if (column.Judge(clock).Rank is 1 or 2)
        {
            warn($"{table.Name}: the column '{table.TimeName}' rises unevenly, as a clock might, but every row is taken as one dt after "
                + "the last. If it is the clock, name it with data.time; if not, set data.time = false.");
        }
    }

    private IEnumerable<(double Before, double After)> Pairs => Runs.SelectMany(run => run.Zip(run.Skip(1)));

    private ClockSurvey Survey(TimeLine clock) => new(Runs, AreDates, clock.Format, clock.CadenceOf(AreDates));

    private bool IsClock(string name, TimeLine clock)
    {
        // A capital T is as often a temperature, which may well rise throughout.
        int pairs = Pairs.Count();
        bool rises = Pairs.Count(pair => pair.After > pair.Before) >= LeastRisingShare * pairs;
        bool mayBeTemperature = name is ['T'] or ['T', ' ' or '(' or '[', ..] && TimeNames.UnitOf(name) is null;
        return pairs == 0 || (rises && !mayBeTemperature)
            || (Survey(clock) is { RegularShare: >= ClockSurvey.Most } survey && !(mayBeTemperature && survey.Cadence.IsUneven));
    }

    /// <returns>
    /// 3 for a regular clock, 2 for one with gaps, 1 for an uneven one, and 0 for one that does not rise; then its steps.
    /// </returns>
    private (int Rank, int[] Steps) Judge(TimeLine clock)
    {
        Cadence cadence = Survey(clock).Cadence;
        int[] steps = [.. Pairs.Select(pair => cadence.StepsBetween(pair.Before, pair.After))];
        int rank = !steps.Contains(0) ? (steps.All(count => count == 1) ? 3 : 2) : Pairs.All(pair => pair.After > pair.Before) ? 1 : 0;
        return (rank, steps);
    }
}
