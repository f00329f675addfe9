namespace MlDaFast;

/// <summary>
/// Readings with their times and known inputs, in one run or several. Rows are counted through all the runs.
/// Nothing flows from one run to the next. It shares the series that it is given, and is safe to share while they do not change.
/// </summary>
public sealed class Recording
{
    private readonly ReadOnlyMemory<double> _times;
    private readonly int[] _runStarts;

    /// <summary>One run on a regular clock.</summary>
    /// <param name="readings">A row for each time; NaN where a value is missing.</param>
    /// <param name="timeStep">The model time between two rows.</param>
    /// <param name="inputs">The known inputs of each row, if the model has any.</param>
    /// <param name="firstTime">The model time of the first row.</param>
    /// <exception cref="ArgumentException">The step is not above zero, or a row lacks an input.</exception>
    public Recording(Series readings, double timeStep, Series? inputs = null, double firstTime = 0)
        : this(readings, inputs, RegularTimes(readings, Require.Positive(timeStep), Require.Finite(firstTime)), timeStep, [0])
    {
        RequireInputs(inputs, Rows);
    }

    /// <summary>One run whose rows come at any times.</summary>
    /// <param name="readings">A row for each time; NaN where a value is missing.</param>
    /// <param name="times">The model time of each row.</param>
    /// <param name="inputs">The known inputs of each row, if the model has any.</param>
    /// <exception cref="ArgumentException">There is not one time for each row, the times do not rise, or a row lacks an input.</exception>
    public Recording(Series readings, ReadOnlySpan<double> times, Series? inputs = null)
        : this(readings, inputs, times.ToArray(), null, [0])
    {
        Require.Length(times.Length, Rows, nameof(times));
        Require.Finite(times);
        RequireInputs(inputs, Rows);
        for (int row = 1; row < times.Length; row++)
        {
            if (times[row] <= times[row - 1])
                throw new ArgumentException($"The times must rise, but that of row {row} is not after the one before.", nameof(times));
        }
    }

    private Recording(Series readings, Series? inputs, ReadOnlyMemory<double> times, double? timeStep, int[] runStarts)
    {
        ArgumentNullException.ThrowIfNull(readings);
        Readings = readings;
        Inputs = inputs?.Rows > readings.Rows ? inputs.Slice(0, readings.Rows) : inputs;
        TimeStep = timeStep;
        _times = times;
        _runStarts = runStarts;
    }

    /// <summary>The readings of every row.</summary>
    public Series Readings { get; }

    /// <summary>The known inputs of every row; null if there are none.</summary>
    public Series? Inputs { get; }

    /// <summary>The model time of every row. Each run has its own clock.</summary>
    public ReadOnlySpan<double> Times => _times.Span;

    /// <summary>The model time between two rows; null if the clock is uneven.</summary>
    public double? TimeStep { get; }

    /// <summary>The number of rows in all the runs.</summary>
    public int Rows => Readings.Rows;

    /// <summary>The first row of each run.</summary>
    public IReadOnlyList<int> RunStarts => _runStarts;

    /// <summary>The runs of several recordings, one after another, in a copy.</summary>
    /// <exception cref="ArgumentException">There are none, or they differ in their columns.</exception>
    public static Recording Join(params IReadOnlyList<Recording> recordings)
    {
        ArgumentNullException.ThrowIfNull(recordings);
        Require.AtLeast(recordings.Count, 1, nameof(recordings));
        Recording first = recordings[0];
        if (recordings.Count == 1)
            return first;

        int rows = Require.ArrayLength(recordings.Sum(part => (long)part.Rows));
        var readings = new Series(rows, first.Readings.Columns);
        Series? inputs = first.Inputs is null ? null : new(rows, first.Inputs.Columns);
        var times = new double[rows];
        List<int> runStarts = [0];
        int row = 0;
        foreach (Recording part in recordings)
        {
            if (part.Readings.Columns != readings.Columns || part.Inputs?.Columns != inputs?.Columns)
                throw new ArgumentException("Every run must have the same columns of readings and of inputs.", nameof(recordings));

            part.Readings.Values.CopyTo(readings.Slice(row, part.Rows).Values);
            part.Inputs?.Values.CopyTo(inputs!.Slice(row, part.Rows).Values);
            part.Times.CopyTo(times.AsSpan(row));
            runStarts.AddRange(part._runStarts.Select(start => row + start).Where(start => start > 0 && part.Rows > 0));
            row += part.Rows;
        }

        bool isRegular = recordings.All(part => part.TimeStep == first.TimeStep);
        return new(readings, inputs, times, isRegular ? first.TimeStep : null, [.. runStarts]);
    }

    /// <summary>A view of some rows that shares this recording's storage.</summary>
    /// <exception cref="ArgumentOutOfRangeException">They are not all in this recording.</exception>
    public Recording Slice(int firstRow, int rows) => new(
        Readings.Slice(firstRow, rows),
        Inputs?.Slice(firstRow, rows),
        _times.Slice(firstRow, rows),
        TimeStep,
        [0, .. _runStarts.Select(start => start - firstRow).Where(start => start > 0 && start < rows)]);

    /// <summary>The run that holds a row, counted from 0.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There is no such row.</exception>
    public int RunOf(int row)
    {
        int found = _runStarts.AsSpan().BinarySearch(Require.Index(row, Rows));
        return found >= 0 ? found : ~found - 1;
    }

    /// <summary>The first row of the run that holds <paramref name="row"/>.</summary>
    internal int RunStart(int row) => _runStarts[RunOf(row)];

    /// <summary>The row after the last of the run that holds <paramref name="row"/>.</summary>
    internal int RunEnd(int row) => RunOf(row) + 1 is int next && next < _runStarts.Length ? _runStarts[next] : Rows;

    internal bool StartsRun(int row) => RunStart(row) == row;

    internal ReadOnlySpan<double> InputsAt(int row) => Inputs is null ? default : Inputs[row];

    /// <summary>The same rows with other readings, such as one process's share of them.</summary>
    internal Recording WithReadings(Series readings)
    {
        Require.Length(readings.Rows, Rows, nameof(readings));
        return new(readings, Inputs, _times, TimeStep, _runStarts);
    }

    internal Recording WithInputs(Series inputs) => new(Readings, inputs, _times, TimeStep, _runStarts);

    private static double[] RegularTimes(Series readings, double timeStep, double firstTime)
    {
        ArgumentNullException.ThrowIfNull(readings);
        var times = new double[readings.Rows];
        for (int row = 0; row < times.Length; row++)
            times[row] = firstTime + row * timeStep;

        return times;
    }

    private static void RequireInputs(Series? inputs, int rows)
    {
        if (inputs?.Rows < rows)
            throw new ArgumentException($"There are {rows} rows of readings, but only {inputs.Rows} of known inputs.", nameof(inputs));

        for (int row = 0; inputs is not null && row < rows; row++)
        {
            if (!System.Numerics.Tensors.TensorPrimitives.IsFiniteAll<double>(inputs[row]))
                throw new ArgumentException($"A known input is missing in row {row}. Inputs must be given in every row.", nameof(inputs));
        }
    }
}
