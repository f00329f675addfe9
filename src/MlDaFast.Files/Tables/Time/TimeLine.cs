namespace MlDaFast.Files;

/// <summary>
/// Places rows in model time, one after another. A saved model keeps it, so that the next rows are known to follow the last.
/// </summary>
internal sealed partial class TimeLine(TableFormat given)
{
    private const string IgnoreAdvice = "ignore the column with data.time = false";

    private readonly TableFormat _given = given;
    private Cadence _cadence = new(given.Step ?? double.NaN);
    private bool? _dayFirst;
    private bool? _hasDates;
    private TimeSpelling? _spelling;
    private double _columnUnit = 1;

    // The last row's time: its value, in seconds for a date, and its text. NaN if it had none.
    private double _last = double.NaN;
    private string _lastText = "";

    // Model time is counted from one row, so that rounding errors do not add up.
    private double _anchorTime;
    private double _anchor;
    private long _stepsFromAnchor;

    private bool _isFirstRow = true;

    /// <summary>The model time of the last row; NaN if the next row starts a run.</summary>
    public double Time { get; private set; } = double.NaN;

    /// <summary>The last row's known inputs, which hold through a gap.</summary>
    public double[]? HeldInputs { get; set; }

    /// <summary>What the problem says of the table, with its spans in the unit of the time column.</summary>
    public TableFormat Format { get; private set; } = given with { HasTypedDates = true };

    public Cadence Cadence => _cadence;

    /// <summary>Whether dates such as 01/02/2024 give the day first; null until a table has shown it.</summary>
    public bool? DayFirst => _dayFirst;

    /// <summary>The value of the last row's time, in seconds for a date; NaN if it had none.</summary>
    public double Last => _last;

    public TimeSpelling Spelling => _spelling ??= new(Format, _cadence, _dayFirst ?? false);

    /// <summary>Whether the problem names the column. One that was only recognised by its name may turn out not to be a clock.</summary>
    private bool IsDeclared => Format.Time is not null;

    private double Unit => Format.TimeUnit ?? 1;

    /// <summary>The time that is some rows of dt after the last row, as the table would write it; model time if it had no times.</summary>
    public string TimeLabel(int leads = 0) =>
        double.IsNaN(_last) ? TimeSpelling.Number(Time + leads * Format.ModelStep) : Spelling.After(_lastText, _last, leads);

    /// <summary>Makes the next row follow on from a filter that is at this model time.</summary>
    public void Resume(double time)
    {
        Time = time;
        Anchor();
    }

    /// <summary>Makes the next row the first of a run. What is known of the clock's step stays.</summary>
    public void StartRun()
    {
        Time = double.NaN;
        HeldInputs = null;
        _runCell = null;
        _runName = null;
        _wasLive = false;
        Forget();
    }

    /// <summary>Notes that the last row's time is not known.</summary>
    public void Forget()
    {
        _last = double.NaN;
        _lastText = "";
    }

    /// <summary>
    /// Takes a column's calendar, or the unit that it names, as <c>time (days)</c> does. Without one, spans are in seconds.
    /// </summary>
    public void UseColumn(string name, bool isDate, ModelCalendar? calendar) =>
        UseScale(isDate ? 1 : TimeNames.UnitOf(name) ?? _columnUnit, calendar ?? Format.Calendar);

    /// <summary>What is known of the step of a column of dates, or of numbers. One kind says nothing of the other.</summary>
    public Cadence CadenceOf(bool dates) => (_hasDates ?? dates) == dates ? _cadence : new(Format.Step ?? double.NaN);

    /// <summary>Takes what a table has shown of its clock, before its rows.</summary>
    public void Adopt(Cadence cadence, bool dates, bool? dayFirst)
    {
        if ((_hasDates ?? dates) != dates)
            Forget();
        _cadence = cadence;
        _hasDates = dates;
        _dayFirst = dayFirst;
        _spelling = null;
        Anchor();
    }

    /// <summary>Takes a row that has no time.</summary>
    public void Advance()
    {
        Forget();
        Step(1, firstTime: 0);
    }

    /// <summary>Takes a row's time, and returns the rows that a regular clock has skipped before it.</summary>
    /// <exception cref="InvalidDataException">The time is repeated, backward or off the step.</exception>
    public int Advance(double time, MomentKind kind, Place place, Action<string>? warn)
    {
        double before = _last;
        bool isFirstRow = _isFirstRow;
        bool isDate = kind != MomentKind.Number;
        _isFirstRow = false;
        if (double.IsNaN(before))
        {
            _last = time;
            Step(1, isDate ? 0 : time / Unit);
            Anchor();
            return 0;
        }

        int steps = _cadence.StepsBetween(before, time);
        if (time > before && !_cadence.IsUneven && CallsForUnevenTimes(before, time, steps, isDate, isFirstRow))
            Adopt(Cadence.Uneven, isDate, _dayFirst);
        if (_cadence.IsUneven && time > before)
        {
            _last = time;
            Time = Math.Max(_anchorTime + (time - _anchor) / Unit, Math.BitIncrement(Time));
            return 0;
        }

        bool mayBeChange = steps != 1 && kind == MomentKind.Local && Format.Zone is null
            && Zone.LooksLikeChange(before, time, _cadence.Step);
        if (steps == 0)
            Complain(time - before, place, isFirstRow, mayBeChange, warn);
        else if (mayBeChange)
            warn?.Invoke($"{place}: an hour is missing, which looks like the clock change to summer time. If it is, give data.time_zone.");
        _last = time;
        Step(Math.Max(steps, 1), firstTime: 0);
        if (steps == 0)
            Anchor();
        return Math.Max(steps - 1, 0);
    }

    /// <summary>Keeps the text of the last row's time, as a pattern for later ones.</summary>
    public void NoteText(string text) => _lastText = text;

    /// <summary>The value of a time: a local date becomes an instant, if the problem gives its zone.</summary>
    /// <exception cref="InvalidDataException">The zone's clocks skip it.</exception>
    public double Resolve(Moment moment, bool dayFirst, double previous, Place place)
    {
        double time = moment.Read(dayFirst);
        if (moment.Kind != MomentKind.Local || Format.Zone is not { } zone || double.IsNaN(time))
            return time;

        // Where the clocks change at midnight, a date without a time of day still names its day.
        double instant = zone.ToInstant(time, previous);
        if (double.IsNaN(instant) && time % Spans.Day == 0)
            instant = zone.ToInstant(time + Spans.Hour, previous);
        return !double.IsNaN(instant) ? instant : throw place.Error(
            $"this time does not exist in {zone}, where a clock change skips it. "
            + "If the logger's clock never changes, remove data.time_zone.");
    }

    public static InvalidDataException TwoWays(Place place) => place.Error(
        "it is not clear whether the date gives the day or the month first. Say so with data.time_format, such as \"dd/MM/yyyy HH:mm\".");

    /// <summary>Whether a row that no survey has seen beside the one before it shows that the clock is uneven after all.</summary>
    private bool CallsForUnevenTimes(double before, double time, int steps, bool isDate, bool isFirstRow)
    {
        if (Format.TimeUnit is null)
            return steps == 0 && (!isFirstRow || IsDeclared) && Format.AllowsUnevenTimes(isDate, _cadence.Step);

        double leeway = isDate && _cadence.Step > Spans.Day - Spans.Hour ? Spans.Hour : 0.01 * _cadence.Step;
        bool isOff = Math.Abs(time - before - steps * _cadence.Step) > Math.Max(leeway, _cadence.Slack(before, time));
        return steps == 0 || (isOff && (isFirstRow || _isLive));
    }

    private void UseScale(double seconds, ModelCalendar? calendar)
    {
        if (seconds == _columnUnit && calendar == Format.Calendar)
            return;
        _columnUnit = seconds;
        Format = _given.ForUnit(seconds) with { Calendar = calendar, HasTypedDates = true };
        _cadence = Format.Step is { } step ? new(step) : _cadence;
        _spelling = null;
    }

    private void Step(int steps, double firstTime)
    {
        if (double.IsNaN(Time))
        {
            _runs++;
            Resume(firstTime);
            return;
        }

        _stepsFromAnchor += steps;
        Time = _cadence.IsUneven ? Time + steps * Format.ModelStep : _anchorTime + _stepsFromAnchor * Format.ModelStep;
    }

    private void Anchor()
    {
        // Where model time is the column itself, it stays so to the last digit.
        bool isColumn = _cadence.IsUneven && Time == _last / Unit;
        _anchorTime = isColumn ? 0 : Time;
        _anchor = isColumn ? 0 : _last;
        _stepsFromAnchor = 0;
    }

    private void Complain(double advance, Place place, bool isFirstRow, bool mayBeChange, Action<string>? warn)
    {
        string earlier = isFirstRow ? "the last row that the model has seen" : "the row before";
        double step = _cadence.Step;
        string fault = advance == 0 ? $"the time repeats that of {earlier}"
            : advance < 0 ? $"the time goes backward from {earlier}"
            : FormattableString.Invariant($"the time is {advance:G6} after {earlier}, which is {advance / step:G4} steps of {step:G6}");
        string advice = mayBeChange ? "This looks like the clock change at the end of summer time. If it is, give data.time_zone, "
                + "such as \"Europe/Berlin\"."
            : advance > 0 ? "If the rows come at uneven times, give data.time_unit: one unit of model time in this column, such as "
                + $"{(_hasDates == true ? "\"1 h\"" : "1")}. Otherwise correct the row, give data.step, or {IgnoreAdvice}."
            : isFirstRow ? "If these rows are a separate recording, start a new run (--new-run). "
                + $"Otherwise remove the row, or {IgnoreAdvice}."
            : "If another recording starts here, name the column that tells them apart with data.run. "
                + $"Otherwise correct the row, or {IgnoreAdvice}.";
        if (!isFirstRow || IsDeclared)
            throw place.Error($"{fault}. {advice}");
        warn?.Invoke($"{place}: {fault}. It is taken as the next row all the same. {advice}");
    }
}
