namespace MlDaFast;

/// <summary>
/// Forecasts along a recording and compares with its readings, a lead at a time and without allocating. Fitting, choosing, calibrating
/// and backtests all use it. The members are either one ensemble from one row, or lone forecasts from rows of their own.
/// </summary>
internal sealed class ForecastEvaluator(FreeRun run, Measurement measurement, Recording recording)
{
    private readonly Sensor _sensor = new(measurement, run.States.Variables, run.States.Members);
    private readonly int[] _rows = new int[run.States.Members];
    private readonly int[] _ends = new int[run.States.Members];
    private readonly double[] _periods =
        [.. Enumerable.Range(0, measurement.Count).Select(reading => measurement.PeriodOf(reading, run.Model) ?? 0)];
    private bool _sharesStart;

    /// <summary>The forecasts. The caller sets their first states, and any memory, before the first lead.</summary>
    public FreeRun Run => run;

    /// <summary>The readings that each member predicted at the last lead.</summary>
    public Ensemble Predicted => _sensor.Predicted;

    /// <summary>Starts every member from one row.</summary>
    public void Begin(int start) => Begin([start]);

    /// <summary>Starts each member from its own row. Any further members repeat the last.</summary>
    public void Begin(ReadOnlySpan<int> starts)
    {
        _sharesStart = starts.Length == 1;
        for (int member = 0; member < _rows.Length; member++)
        {
            _rows[member] = starts[Math.Min(member, starts.Length - 1)];
            _ends[member] = recording.RunEnd(_rows[member]);
        }
    }

    /// <summary>Steps to the next lead and predicts its readings.</summary>
    public void Advance()
    {
        Step();
        Predict();
    }

    /// <summary>Steps to the next lead. The states may then be given noise before <see cref="Predict"/>.</summary>
    public void Step()
    {
        for (int member = 0; member < _rows.Length; member++)
        {
            // A forecast that has passed the end of its run repeats the last step, and has no readings.
            int row = Math.Min(++_rows[member], _ends[member] - 1);
            if (!_sharesStart)
                run.Interval.SetMember(member, recording, row);
            else if (member == 0)
                run.Interval.Fill(recording, row);
        }

        run.Step();
    }

    /// <summary>Predicts the readings of the present lead from <paramref name="states"/>, which are the run's own by default.</summary>
    public void Predict(Ensemble? states = null) => _sensor.Predict(states ?? run.States, run.Interval);

    /// <summary>Whether a member's forecast is still within its run.</summary>
    public bool IsWithinRun(int member) => _rows[member] < _ends[member];

    /// <summary>
    /// What was read at a member's present lead; NaN if nothing was. A periodic reading is moved to the turn nearest its prediction.
    /// </summary>
    public double Observed(int member, int reading)
    {
        double value = IsWithinRun(member) ? recording.Readings[_rows[member]][reading] : double.NaN;
        if (!double.IsFinite(value))
            return double.NaN;

        double period = _periods[reading];
        double turns = period > 0 ? Math.Round((Predicted[reading][member] - value) / period) : 0;
        return double.IsFinite(turns) ? value + turns * period : value;
    }
}
