namespace MlDaFast;

/// <summary>The time and the known inputs of a filter's last few rows, from which its next step is described.</summary>
internal sealed class RowClock(double timeStep, int inputCount)
{
    /// <summary>The last row, and those before it that shape a cubic input.</summary>
    public const int KeptRows = StepInterval.Neighbours + 1;

    // One more place holds the row that is being assimilated.
    private readonly double[] _times = new double[KeptRows + 1];
    private readonly double[] _inputs = new double[(KeptRows + 1) * inputCount];

    // Regular times are counted from an origin, as a running sum would drift.
    private double _origin;
    private long _steps;

    /// <summary>The rows that it holds, which are all of the present run.</summary>
    public int Count { get; private set; }

    /// <summary>The time of the last row or, before a run's first, the time at which it starts.</summary>
    public double Time => TimeAfter(0);

    public double NextTime => TimeAfter(Count == 0 ? 0 : 1);

    public ReadOnlySpan<double> LastInputs => InputsOf(Math.Max(Count - 1, 0));

    public double TimeAfter(int steps) => _origin + (_steps + steps) * timeStep;

    public double TimeOf(int row) => _times[row];

    public ReadOnlySpan<double> InputsOf(int row) => _inputs.AsSpan(row * inputCount, inputCount);

    /// <summary>The time between two rows. One that differs from the model's step only by rounding is that step.</summary>
    public double Between(double earlier, double later)
    {
        double length = later - earlier;
        return Math.Abs(length - timeStep) <= 1e-12 * timeStep + 1e-15 * Math.Abs(later) ? timeStep : length;
    }

    public void Reset(double time)
    {
        _origin = time;
        _steps = 0;
        Count = 0;
    }

    /// <summary>Gives every member the step from the last row to a new one.</summary>
    public void Describe(StepInterval interval, double time, double length, ReadOnlySpan<double> inputs)
    {
        if (inputCount == 0)
        {
            interval.SetClock(Count > 0 ? _times[Count - 1] : time, Count > 0 ? length : 0);
            return;
        }

        Put(time, inputs);
        interval.Values.Fill(interval.Describe(_times.AsSpan(0, Count + 1), _inputs, Count, length));
    }

    public void Add(double time, ReadOnlySpan<double> inputs)
    {
        if (Count > 0 && time == NextTime)
        {
            _steps++;
        }
        else
        {
            _origin = time;
            _steps = 0;
        }

        Put(time, inputs);
        if (Count < KeptRows)
        {
            Count++;
            return;
        }

        double[] times = _times;
        for (int row = 0; row < KeptRows; row++)
            times[row] = times[row + 1];

        if (inputCount > 0)
            _inputs.AsSpan(inputCount).CopyTo(_inputs);
    }

    public void CopyFrom(RowClock source)
    {
        source._times.CopyTo(_times, 0);
        source._inputs.CopyTo(_inputs, 0);
        _origin = source._origin;
        _steps = source._steps;
        Count = source.Count;
    }

    public void Export(Snapshot snapshot)
    {
        snapshot.Add("origin", _origin);
        snapshot.AddLong("steps", _steps);
        snapshot.Add("times", _times[..Count]);
        snapshot.Add("inputs", _inputs[..(Count * inputCount)]);
    }

    public void Import(Snapshot snapshot)
    {
        _origin = snapshot.Number("origin");
        _steps = snapshot.Long("steps");
        Count = Math.Min(snapshot.Array("times").Length, KeptRows);
        snapshot.Array("times", Count).CopyTo(_times, 0);
        snapshot.Array("inputs", Count * inputCount).CopyTo(_inputs, 0);
        bool rises = Enumerable.Range(1, Math.Max(Count - 1, 0)).All(row => _times[row] > _times[row - 1]);
        if (!rises || (Count > 0 && _times[Count - 1] != Time))
            throw snapshot.Invalid("times", "does not lead up to the present time");
    }

    /// <summary>Stands at the last of some regular rows from time 0, which is all that the first saved format tells.</summary>
    public void Resume(long rows, ReadOnlySpan<double> lastInputs)
    {
        Reset(0);
        if (rows == 0)
            return;

        _steps = rows - 1;
        Put(Time, lastInputs);
        Count = 1;
    }

    private void Put(double time, ReadOnlySpan<double> inputs)
    {
        _times[Count] = time;
        if (inputCount > 0)
            inputs.CopyTo(_inputs.AsSpan(Count * inputCount));
    }
}
