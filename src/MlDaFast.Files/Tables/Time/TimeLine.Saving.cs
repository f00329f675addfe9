namespace MlDaFast.Files;

// The entries "clock" and "inputs" are those of format 1, which has no others.
internal sealed partial class TimeLine
{
    /// <summary>A clock in the same state, which goes on by itself.</summary>
    public TimeLine Copy()
    {
        var copy = (TimeLine)MemberwiseClone();
        copy.HeldInputs = HeldInputs?.ToArray();
        copy._pastRuns = [.. _pastRuns];
        copy._spelling = null;
        return copy;
    }

    public void Export(Snapshot snapshot)
    {
        snapshot.Add("clock", _last, _cadence.Step, ToNumber(_dayFirst));
        if (HeldInputs is not null)
            snapshot.Add("inputs", [.. HeldInputs]);
        snapshot.Add("cadence", ToNumber(_cadence.IsUneven), _cadence.Months, _cadence.Rounding.Place, _cadence.Rounding.Digits);
        snapshot.Add("position", double.IsNaN(Time) ? 0 : Time, _runs, ToNumber(_hasDates), ToNumber(_wasLive));
        snapshot.Add("scale", _columnUnit, Format.Calendar?.DaysInYear ?? 0);
        snapshot.Add("past_runs", [.. _pastRuns]);
        AddText(snapshot, "time_text", _lastText);
        AddText(snapshot, "run_cell", _runCell);
        AddText(snapshot, "run_name", _runName);
    }

    public void Import(Snapshot snapshot, int inputCount)
    {
        if (snapshot.Array("clock") is not [var last, (> 0 or double.NaN) and var step, var order] || double.IsInfinity(last + step))
            throw snapshot.Invalid("clock", "is not a time, a step and an order");
        if (snapshot.Has("scale") && snapshot.Array("scale", 2) is [> 0 and double unit, double daysInYear])
            UseScale(unit, ModelCalendar.OfLength(daysInYear) ?? Format.Calendar);
        _last = last;
        _cadence = new(Format.Step ?? step);
        _dayFirst = ToFlag(order);
        HeldInputs = snapshot.Has("inputs") ? [.. snapshot.Array("inputs", inputCount)] : null;
        _lastText = ReadText(snapshot, "time_text") ?? (double.IsNaN(last) ? "" : TimeSpelling.Number(last));
        _runCell = ReadText(snapshot, "run_cell");
        _runName = ReadText(snapshot, "run_name");
        _runs = 1;
        Resume(0);
        if (!snapshot.Has("cadence"))
            return;

        if (snapshot.Array("cadence", 4) is not [var uneven, >= 0 and <= short.MaxValue and var months, >= 0 and var place, var digits])
            throw snapshot.Invalid("cadence", "does not describe a clock");
        if (snapshot.Array("position") is not [double time, double runs, double dates, double live] || !double.IsFinite(time))
            throw snapshot.Invalid("position", "is not a time, a count and two flags");
        if (uneven != 0)
            _cadence = Cadence.Uneven;
        else if (Cadence.IsNear(_cadence.Step, step, 0.1))
            _cadence = _cadence with { Months = (int)months, Rounding = new(place, (int)digits) };
        _runs = (int)runs;
        _hasDates = ToFlag(dates);
        _wasLive = live != 0;
        _pastRuns = [.. snapshot.Array("past_runs").TakeLast(MostRememberedRuns)];
        Resume(time);
    }

    private static double ToNumber(bool? flag) => flag is null ? double.NaN : flag.Value ? 1 : 0;

    private static bool? ToFlag(double number) => double.IsNaN(number) ? null : number != 0;

    private static void AddText(Snapshot snapshot, string name, string? text)
    {
        if (!string.IsNullOrEmpty(text))
            snapshot.Add(name, [.. text.Select(letter => (double)letter)]);
    }

    private static string? ReadText(Snapshot snapshot, string name) =>
        snapshot.Has(name) ? string.Concat(snapshot.Integers(name).Select(code => (char)code)) : null;
}
