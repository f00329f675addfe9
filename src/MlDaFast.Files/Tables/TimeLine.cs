namespace MlDaFast.Files;

/// <summary>Turns a time column into gaps. A saved model keeps it, so that the next file is known to follow the last.</summary>
internal sealed class TimeLine(TableFormat format)
{
    // Loggers' clocks jitter and months differ in length, but half a step could belong to either row.
    private const double Tolerance = 0.3;
    private const double LeastRegularShare = 0.6;
    private const int LongestGap = 100_000_000;

    private double _step = format.Step ?? double.NaN;
    private double _last = double.NaN;
    private bool? _dayFirst;
    private bool _isFirstRow = true;
    private bool _isIgnored;

    /// <summary>The last row's known inputs, which hold through a gap.</summary>
    public double[]? HeldInputs { get; set; }

    /// <summary>Whether the problem names the column. One that was only recognised by its name may turn out not to be a clock.</summary>
    private bool IsDeclared => format.Time is not null;

    public void Export(Snapshot snapshot)
    {
        snapshot.Add("clock", _last, _step, _dayFirst is { } dayFirst ? dayFirst ? 1 : 0 : double.NaN);
        if (HeldInputs is not null)
            snapshot.Add("inputs", HeldInputs);
    }

    public void Import(Snapshot snapshot, int inputCount)
    {
        (_last, _step, _dayFirst) = snapshot.Array("clock") is [double last, (> 0 or double.NaN) and double step, double order]
            ? (last, format.Step ?? step, double.IsNaN(order) ? (bool?)null : order != 0)
            : throw snapshot.Invalid("clock", "is not a time, a step and an order");
        HeldInputs = snapshot.Has("inputs") ? snapshot.Array("inputs", inputCount) : null;
    }

    /// <summary>Notes rows that came without times.</summary>
    public void Forget() => _last = double.NaN;

    /// <summary>The rows skipped before each row of a whole table, or null if the column is not a clock.</summary>
    /// <exception cref="InvalidDataException">A time is repeated, backward, off the step or ambiguous.</exception>
    public int[]? FindGaps(List<(Moment Time, int Line)> rows, string source, string column, Action<string>? warn)
    {
        RefuseStrayRow(rows, source, column);
        bool[] possible = Array.FindAll<bool>(
            _dayFirst is { } known ? [known] : [false, true], order => rows.TrueForAll(row => double.IsFinite(row.Time.Read(order))));
        int firstTwoWay = rows.FindIndex(row => row.Time.MonthFirst != row.Time.DayFirst);
        List<(TimeLine Clock, int[] Gaps)> readings = [];
        InvalidDataException? fault = null;
        foreach (bool dayFirst in firstTwoWay < 0 ? possible.Take(1) : possible)
        {
            var clock = (TimeLine)MemberwiseClone();
            clock._dayFirst = firstTwoWay < 0 ? _dayFirst : dayFirst;
            try
            {
                double[] advances = [.. rows.Skip(1).Zip(rows, (row, before) => row.Time.Read(dayFirst) - before.Time.Read(dayFirst))];
                Action<string>? warnOnce = readings.Count == 0 ? warn : null;
                if (clock.FindStep(advances) || IsDeclared)
                    readings.Add((clock, [.. rows.Select(row => clock.Advance(row.Time, new Place(source, row.Line), warnOnce))]));
            }
            catch (InvalidDataException exception)
            {
                fault ??= exception;
            }
        }

        if (readings.Count == 0 && fault is not null)
            throw fault;
        if ((readings.Count == 0 && IsDeclared) || (readings.Count == 2 && !readings[0].Gaps.SequenceEqual(readings[1].Gaps)))
            throw TwoWays(new Place(source, rows[Math.Max(firstTwoWay, 0)].Line));
        if (readings.Count == 0)
        {
            warn?.Invoke(
                $"{source}: the column '{column}' is ignored, as it is not a regular clock; every row is taken as one dt after the last.");
            Forget();
            return null;
        }

        (TimeLine chosen, int[] gaps) = readings[0];
        (_last, _step, _dayFirst) = readings.Count == 1 ? (chosen._last, chosen._step, chosen._dayFirst) : (double.NaN, _step, null);
        return gaps;
    }

    /// <summary>Takes one more row's time, and returns the rows skipped before it.</summary>
    /// <exception cref="InvalidDataException">The time is repeated, backward, off the step or ambiguous.</exception>
    public int Advance(Moment moment, Place place, Action<string>? warn)
    {
        if (_isIgnored)
            return 0;
        (double before, bool isFirstRow) = (_last, _isFirstRow);
        if (!moment.IsValid && !double.IsNaN(before + _step))
            throw place.Error("the row has no time. Correct or remove it, or ignore the column with data.time = false.");
        bool isClear = _dayFirst is not null || moment.MonthFirst == moment.DayFirst;
        (_last, _isFirstRow) = (isClear ? moment.Read(_dayFirst ?? false) : double.NaN, false);
        if (double.IsNaN(_last) && IsDeclared)
            throw TwoWays(place);
        double advance = _last - before;
        if (advance > 0 && double.IsNaN(_step))
            _step = IsNear(advance, format.ModelStep) ? format.ModelStep : IsDeclared ? advance : double.NaN;

        // Two rows cannot show that a column which only has a clock's name is one, nor what its step is.
        if (!double.IsNaN(advance) && double.IsNaN(_step) && !IsDeclared)
        {
            warn?.Invoke($"{place}: the time column is ignored, as its step is not known. To fill its gaps, give data.step.");
            (_isIgnored, _last) = (true, double.NaN);
            return 0;
        }

        if (double.IsNaN(advance) || IsRegular(advance))
            return double.IsNaN(advance) ? 0 : (int)Math.Round(advance / _step) - 1;

        string earlier = isFirstRow ? "the last row that the model has seen" : "the row before";
        string fault = advance == 0 ? $"the time repeats that of {earlier}"
            : advance < 0 ? $"the time goes backward from {earlier}"
            : FormattableString.Invariant($"the time is {advance:G6} after {earlier}, which is {advance / _step:G4} steps of {_step:G6}");
        if (!isFirstRow || IsDeclared)
        {
            throw place.Error(
                $"{fault}. Correct the row{(advance > 0 ? ", give data.step" : "")}, or ignore the column with data.time = false.");
        }

        warn?.Invoke($"{place}: {fault}. It is taken as the next row all the same.");
        return 0;
    }

    private static InvalidDataException TwoWays(Place place) =>
        place.Error(
            "it is not clear whether the date gives the day or the month first. Say so with data.time_format, such as \"dd/MM/yyyy HH:mm\".");

    private static bool IsNear(double advance, double step) => Math.Abs(advance / step - 1) < 0.01;

    /// <summary>Refuses a row without a time, such as one of totals, if the other rows show that the column is a clock.</summary>
    private void RefuseStrayRow(List<(Moment Time, int Line)> rows, string source, string column)
    {
        int stray = rows.FindIndex(row => !row.Time.IsValid);
        if (stray < 0)
            return;
        List<(Moment Time, int Line)> timed = rows.FindAll(row => row.Time.IsValid);
        if (timed.Count > Math.Max(2, LeastRegularShare * rows.Count)
            && ((TimeLine)MemberwiseClone()).FindGaps(timed, source, column, null) is not null)
        {
            throw new Place(source, rows[stray].Line).Error(
                $"the column '{column}' holds no time here. Correct or remove the row, or ignore the column with data.time = false.");
        }
    }

    private bool IsRegular(double advance) =>
        advance / _step is > 0.5 and < LongestGap and double steps && Math.Abs(steps - Math.Round(steps)) <= Tolerance;

    /// <summary>Finds the step if it is not known, and tells whether most advances are whole steps.</summary>
    private bool FindStep(double[] advances)
    {
        double[] forward = [.. advances.Where(advance => advance > 0).Order()];
        if (double.IsNaN(_step) && forward.Length > 0)
        {
            // The smallest advance that is common, averaged over the clock's jitter and rounding.
            double small = forward[forward.Length / 10], typical = forward.Where(advance => advance > 0.6 * small && advance < 1.6 * small)
                .Average();
            _step = IsNear(forward[0], format.ModelStep) || IsNear(typical, format.ModelStep) ? format.ModelStep : typical;
        }

        return advances.Count(IsRegular) >= LeastRegularShare * advances.Length;
    }
}
