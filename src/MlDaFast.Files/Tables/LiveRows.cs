namespace MlDaFast.Files;

/// <summary>A problem's rows as they arrive on a stream, placed on a clock that a saved model keeps. The caller owns the stream.</summary>
internal sealed class LiveRows
{
    private readonly Problem _problem;
    private readonly TimeLine _clock;
    private readonly Action<string>? _warn;
    private readonly RowSource _source;
    private readonly double[] _row;
    private readonly double[] _gap;
    private double _previous;
    private int _rowsAhead;
    private bool _isCatchingUp;
    private bool _knowsUnit;

    /// <summary>Waits for the header and the first row.</summary>
    /// <exception cref="InvalidDataException">It is not a table with the problem's columns.</exception>
    public LiveRows(Problem problem, Stream stream, string name, TimeLine clock, Action<string>? warn)
    {
        _problem = problem;
        _clock = clock;
        _warn = warn;
        TableFormat format = problem.Format with { IsLive = true, Calendar = clock.Format.Calendar };
        _source = TableOpener.Open(stream, name, [.. problem.Columns, .. problem.Inputs], format, warn);
        _row = new double[problem.Columns.Count + problem.Inputs.Count];
        _gap = [.. Enumerable.Repeat(double.NaN, _row.Length)];
        _previous = clock.Last;
        clock.BeginTable(isLive: true);
    }

    /// <summary>The row's readings, with NaN for what is missing.</summary>
    public ReadOnlySpan<double> Readings => (IsGap ? _gap : _row).AsSpan(0, _problem.Columns.Count);

    /// <summary>Its known inputs. One that the row leaves out holds its last value.</summary>
    public ReadOnlySpan<double> Inputs => (IsGap ? _gap : _row).AsSpan(_problem.Columns.Count);

    /// <summary>Its model time.</summary>
    public double Time => _clock.Time - _rowsAhead * _problem.Model.TimeStep;

    /// <summary>Whether it is the first of a run, so that the filter starts afresh.</summary>
    public bool StartsRun { get; private set; }

    /// <summary>Whether it stands for a row that a regular clock skipped. The clock is then ahead, at the row after the gap.</summary>
    public bool IsGap => _rowsAhead > 0;

    public Place Place => _source.Place;

    /// <summary>The rows that were passed over, because the model had seen them before it was saved.</summary>
    public long SeenRows { get; private set; }

    /// <summary>Waits for the next row.</summary>
    /// <returns>False at the end of the stream.</returns>
    /// <exception cref="InvalidDataException">The row is malformed, or its time is. The clock stays at the row before.</exception>
    public bool TryRead()
    {
        if (IsGap)
        {
            _rowsAhead--;
            return true;
        }

        while (_source.TryRead(_row))
        {
            _source.RequireCertainty();
            bool hasTime = _source.TimeName is not null;
            if (hasTime && !_knowsUnit)
                _clock.UseColumn(_source.TimeName!, _source.Time.IsDate, _source.Calendar);
            _knowsUnit = true;
            double time = hasTime ? _clock.ResolveLive(_source.Time, _previous, Place) : double.NaN;
            _previous = time;
            if (!_clock.HasSeen(_source.Run, time, _source.Time.IsDate))
            {
                Take(time);
                return true;
            }

            if (SeenRows++ == 0)
                _warn?.Invoke($"{Place}: the model has already seen this row. Rows up to {_clock.TimeLabel()} are passed over.");
            _isCatchingUp = true;
        }

        return false;
    }

    private void Take(double time)
    {
        if (_isCatchingUp)
            _warn?.Invoke($"{Place}: going on from here, after {Wording.Count(SeenRows, "row")} that the model had already seen.");
        _isCatchingUp = false;

        Span<double> inputs = _row.AsSpan(_problem.Columns.Count);
        InputGaps.Hold(inputs, _clock.IsAnotherRun(_source.Run) ? null : _clock.HeldInputs, _problem.Inputs, Place);
        _clock.EnterRun(_source.Run);
        StartsRun = double.IsNaN(_clock.Time);
        _rowsAhead = _clock.AdvanceLive(time, _source.Time.Kind, Place, _warn);
        if (!double.IsNaN(_clock.Last))
            _clock.NoteText(_source.TimeText.ToString());
        if (IsGap)
            _warn?.Invoke($"{Place}: the time skips {Wording.Count(_rowsAhead, "row")}, read as missing.");
        if (inputs.IsEmpty)
            return;

        (_clock.HeldInputs ?? inputs).CopyTo(_gap.AsSpan(_problem.Columns.Count));
        inputs.CopyTo(_clock.HeldInputs ??= new double[inputs.Length]);
    }
}
