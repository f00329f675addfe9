namespace MlDaFast.Files;

/// <summary>A problem's data as it was read: the recording, and each row's run and time as the table spells them.</summary>
public sealed class RecordedTable
{
    private readonly Problem _problem;
    private readonly List<PlacedRun> _runs;
    private readonly TimeSpelling? _spelling;

    private RecordedTable(Problem problem, IReadOnlyList<TableSource> sources, TimeLine clock, Action<string>? warn)
    {
        _problem = problem;
        double[]? heldInputs = clock.HeldInputs;
        var placer = new RunPlacer(problem.Format, clock, warn);
        _runs = placer.Read(sources, [.. problem.Columns, .. problem.Inputs]);
        _spelling = placer.Spelling;
        Clock = clock;
        FollowsOn = _runs.Count == 0 ? !double.IsNaN(clock.Time) : _runs[0].FollowsOn;
        Recording = _runs.Count > 0
            ? Recording.Join([.. _runs.Select(run => Record(run, run.FollowsOn ? heldInputs : null))])
            : new(new(0, problem.Columns.Count), problem.Model.TimeStep, problem.Inputs.Count > 0 ? new(0, problem.Inputs.Count) : null);
        if (Recording is { Inputs: { } inputs, Rows: > 0 })
            clock.HeldInputs = inputs[inputs.Rows - 1].ToArray();
    }

    /// <summary>The readings, inputs and model times. A regular clock's gaps are rows of missing readings.</summary>
    public Recording Recording { get; }

    /// <summary>Whether a time column was used.</summary>
    public bool HasTimes => _spelling is not null;

    /// <summary>The clock after the last row.</summary>
    internal TimeLine Clock { get; }

    /// <summary>Whether the first row goes on from the rows that the clock had seen, and does not start a run.</summary>
    internal bool FollowsOn { get; }

    /// <summary>Reads a problem's columns from files, as its <c>[data]</c> says. Each file is a run, or holds several.</summary>
    /// <exception cref="IOException">A file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// A column is absent, or a table is malformed or ambiguous; the message names the line.
    /// </exception>
    public static RecordedTable Read(Problem problem, params IReadOnlyList<string> paths)
    {
        ArgumentNullException.ThrowIfNull(paths);
        return Read(problem, [.. paths.Select(TableSource.FromFile)], warn: null);
    }

    /// <summary>Reads a problem's columns from files, streams or memory. Each source is a run, or holds several.</summary>
    /// <param name="problem">The columns that are wanted, and how to read them.</param>
    /// <param name="sources">The tables.</param>
    /// <param name="warn">Is told of what was read one way but might have been meant another.</param>
    /// <exception cref="IOException">A file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// A column is absent, or a table is malformed or ambiguous; the message names the line.
    /// </exception>
    public static RecordedTable Read(Problem problem, IReadOnlyList<TableSource> sources, Action<string>? warn = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return Read(problem, sources, new TimeLine(problem.Format), warn);
    }

    /// <summary>Reads a separate recording, such as one to test on. Its time column means what this table's does.</summary>
    /// <inheritdoc cref="Read(Problem, IReadOnlyList{TableSource}, Action{string})" path="/exception"/>
    public RecordedTable ReadAnother(IReadOnlyList<TableSource> sources, Action<string>? warn = null)
    {
        TimeLine clock = Clock.Copy();
        clock.StartRun();
        return Read(_problem, sources, clock, warn);
    }

    /// <summary>A row's run: its cell in the run column, or else its file among several, or else its number from 1.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There is no such row.</exception>
    public string RunLabel(int row) => _runs[Recording.RunOf(row)].Label;

    /// <summary>A row's time as the table spells it, or a later time in the same style. Without a time column it is model time.</summary>
    /// <param name="row">The row of <see cref="Recording"/>.</param>
    /// <param name="leads">How many steps of the model's dt to go on from it.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such row.</exception>
    public string TimeLabel(int row, int leads = 0) =>
        _runs[Recording.RunOf(row)].TimeLabel(row - Recording.RunStart(row), leads, _problem.Model.TimeStep, _spelling!);

    /// <summary>Reads rows that follow on from a clock, and advances it. After an exception the clock is of no more use.</summary>
    internal static RecordedTable Read(Problem problem, IReadOnlyList<TableSource> sources, TimeLine clock, Action<string>? warn)
    {
        ArgumentNullException.ThrowIfNull(sources);
        Require.AtLeast(sources.Count, 1, nameof(sources));
        return new(problem, sources, clock, warn);
    }

    private Recording Record(PlacedRun run, double[]? heldInputs)
    {
        Series readings = run.Values;
        Series? inputs = null;
        if (_problem.Inputs.Count > 0)
        {
            readings = CopyColumns(run.Values, 0, _problem.Columns.Count);
            inputs = CopyColumns(run.Values, _problem.Columns.Count, _problem.Inputs.Count);
            if (_problem.Model.Hold != InputHold.Step)
                InputGaps.Interpolate(inputs, run.Times);
            InputGaps.Hold(inputs, heldInputs, _problem.Inputs, run.Table.PlaceOf(Math.Max(run.Origins[0], ~run.Origins[0])));
        }

        return run.Column is not null && Clock.Cadence.IsUneven
            ? new(readings, run.Times, inputs)
            : new(readings, _problem.Model.TimeStep, inputs, run.Times[0]);
    }

    private static Series CopyColumns(Series values, int first, int count)
    {
        var part = new Series(values.Rows, count);
        for (int row = 0; row < values.Rows; row++)
            values[row].Slice(first, count).CopyTo(part[row]);
        return part;
    }
}
