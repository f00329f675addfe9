using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace MlDaFast.Files;

// Runs, and rows that come after a saved model's: in a file, or live.
internal sealed partial class TimeLine
{
    private const int MostRememberedRuns = 4096;

    private List<double> _pastRuns = [];
    private string? _runCell;
    private string? _runName;
    private int _runs;
    private bool _isLive;
    private bool _isIgnored;

    // A service that was stopped is often given its old rows again.
    private bool _wasLive;

    /// <summary>The last row's run: its cell in the run column, or else its file among several, or else its number.</summary>
    public string RunLabel => _runCell ?? _runName ?? TimeSpelling.Number(Math.Max(_runs, 1));

    /// <summary>Prepares for the rows of another file or stream.</summary>
    /// <param name="isLive">Whether they come one at a time.</param>
    /// <param name="runName">What to call their run, if it has no label.</param>
    public void BeginTable(bool isLive, string? runName = null)
    {
        _isFirstRow = true;
        _isIgnored = false;
        _isLive = isLive;
        _runName = runName ?? _runName;
    }

    /// <summary>Notes that a table's rows were all taken.</summary>
    public void EndTable() => _wasLive &= _isFirstRow;

    public bool IsAnotherRun(ReadOnlySpan<char> label) => !label.IsEmpty && _runCell is not null && !label.SequenceEqual(_runCell);

    /// <summary>Takes a row's cell of the run column. Another label than the last starts a run, and an empty one goes on with it.</summary>
    public void EnterRun(ReadOnlySpan<char> label)
    {
        if (label.IsEmpty || label.SequenceEqual(_runCell))
            return;
        if (_runCell is not null)
        {
            if (_pastRuns.Count == MostRememberedRuns)
                _pastRuns.RemoveAt(0);
            _pastRuns.Add(Fingerprint(_runCell));
            StartRun();
        }

        _runCell = label.ToString();
    }

    /// <summary>Whether a row at the start of a table is one that the model has had already.</summary>
    /// <param name="run">Its cell of the run column, if any.</param>
    /// <param name="time">Its time, or NaN.</param>
    /// <param name="isDate">Whether that is a date.</param>
    public bool HasSeen(ReadOnlySpan<char> run, double time, bool isDate)
    {
        // After training, a column that merely has a clock's name and starts again from 0 is more likely to be new rows.
        bool mayRepeat = _wasLive || (_isLive && (IsDeclared || isDate));
        if (!_isFirstRow || !mayRepeat || double.IsNaN(Time))
            return false;
        return IsAnotherRun(run) ? _wasLive && _pastRuns.Contains(Fingerprint(run)) : time <= _last && (_hasDates ?? isDate) == isDate;
    }

    /// <summary>The value of a live row's time; NaN if it cannot be used.</summary>
    /// <exception cref="InvalidDataException">It is absent or ambiguous, and the column is known to be a clock.</exception>
    public double ResolveLive(Moment moment, double previous, Place place)
    {
        if (_isIgnored)
            return double.NaN;
        if (!moment.IsValid && !double.IsNaN(_last) && (_cadence.IsUneven || _cadence.Step > 0))
            throw place.Error($"the row has no time. Correct or remove it, or {IgnoreAdvice}.");
        if (_dayFirst is null && moment.IsValid && double.IsNaN(moment.MonthFirst + moment.DayFirst))
            Adopt(CadenceOf(dates: true), dates: true, double.IsNaN(moment.MonthFirst));

        double time = _dayFirst is null && moment.HasTwoReadings ? double.NaN : Resolve(moment, _dayFirst ?? false, previous, place);
        return double.IsNaN(time) && (IsDeclared || _cadence.IsUneven) ? throw TwoWays(place) : time;
    }

    /// <summary>Takes a live row's time, which may be NaN, and returns the rows skipped before it.</summary>
    /// <exception cref="InvalidDataException">The time is repeated, backward or off the step.</exception>
    public int AdvanceLive(double time, MomentKind kind, Place place, Action<string>? warn)
    {
        bool isDate = kind != MomentKind.Number;
        if (!double.IsNaN(time) && _hasDates != isDate)
            Adopt(CadenceOf(isDate), isDate, _dayFirst);
        if (time > _last && double.IsNaN(_cadence.Step) && !_cadence.IsUneven)
            GuessStep(time - _last, isDate, place, warn);

        int skipped = 0;
        if (double.IsNaN(time) || _isIgnored)
            Advance();
        else
            skipped = Advance(time, kind, place, warn);
        _isFirstRow = false;
        _wasLive = true;
        return skipped;
    }

    private static double Fingerprint(ReadOnlySpan<char> label) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(label)) >> 12;

    private void GuessStep(double advance, bool isDate, Place place, Action<string>? warn)
    {
        if (Cadence.IsNear(advance / Unit, Format.ModelStep))
        {
            Adopt(new(Format.ModelStep * Unit), isDate, _dayFirst);
        }
        else if (Format.TimeUnit is not null || IsDeclared)
        {
            Adopt(Format.TimeUnit is null ? new(advance) : Cadence.Uneven, isDate, _dayFirst);
        }
        else
        {
            // Two rows cannot show that a column which only has a clock's name is one, nor what its step is.
            warn?.Invoke(
                $"{place}: the time column is ignored, as its step is not known. To fill its gaps, give data.step; "
                + "to step by its times, give data.time_unit.");
            _isIgnored = true;
        }
    }
}
