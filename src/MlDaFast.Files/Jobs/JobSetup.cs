namespace MlDaFast.Files;

/// <summary>A problem and its data, checked and turned into what the core's training and filtering take.</summary>
internal sealed class JobSetup
{
    private readonly JobOptions _options;

    /// <param name="problem">The problem.</param>
    /// <param name="data">Its rows.</param>
    /// <param name="options">The caller's options.</param>
    /// <param name="trains">Whether a correction will be learnt, which needs readings and more memory.</param>
    public JobSetup(Problem problem, RecordedTable data, JobOptions options, bool trains)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(data);
        _options = options;
        Problem = problem;
        Summary = new(options.Backend, options.Warn);
        CheckReadings(data.Recording, trains);

        HybridSettings settings = problem.Settings with { Seed = options.Seed };
        Family = options.Share.Divide(problem, settings);
        Model = options.Share.Select(problem.Model);
        Recording = Select(data.Recording);
        int? members = settings.Filter.Members ?? options.FirstMembers?.Rows;
        Limits.RequireMemory(
            Model, Recording.Readings.Columns, settings with { Filter = settings.Filter with { Members = members } }, trains);
        Training = new()
        {
            Settings = settings,
            Backend = options.Backend,
            FilterModel = problem.FilterModel is { } other ? options.Share.Select(other) : null,
            Progress = options.Progress,
            Cancellation = options.Cancellation,
        };
    }

    /// <summary>
    /// The whole problem. <see cref="Family"/>, <see cref="Model"/> and <see cref="Recording"/> are this process's share.
    /// </summary>
    public Problem Problem { get; }

    public ModelFamily Family { get; }

    /// <summary>The model with the guessed parameters.</summary>
    public Model Model { get; }

    public Recording Recording { get; }

    public TrainingOptions Training { get; }

    public JobSummary Summary { get; }

    public Recording Select(Recording whole) => whole.WithReadings(_options.Share.SelectReadings(whole.Readings));

    /// <summary>This process's share of a table of the problem's variables, with a column of zeros for each accumulator.</summary>
    /// <exception cref="ArgumentException">The table has other columns.</exception>
    public Series SelectStates(Series states, string name)
    {
        Require.Length(states.Columns, Problem.Model.OwnDimension, $"Each row of {name}");
        if (Problem.Model.Dimension == states.Columns)
            return _options.Share.SelectStates(states);

        var padded = new Series(states.Rows, Problem.Model.Dimension);
        for (int row = 0; row < states.Rows; row++)
            states[row].CopyTo(padded[row]);
        return _options.Share.SelectStates(padded);
    }

    /// <summary>The whole problem's variables, from each process's share of a state. Only the first process gets them.</summary>
    public ReadOnlySpan<double> Show(ReadOnlySpan<double> state) =>
        state.IsEmpty ? state : _options.Share.Gather(state[..Model.OwnDimension]);

    private void CheckReadings(Recording recording, bool trains)
    {
        Series readings = recording.Readings;
        Require.Length(readings.Columns, Problem.Columns.Count, "Each row of the data");
        if (readings.Rows == 0)
            throw new InvalidDataException("The data has too few rows: none follows the header.");

        var isSeen = new bool[readings.Columns];
        for (int row = 0; row < readings.Rows && isSeen.Contains(false); row++)
        {
            for (int column = 0; column < isSeen.Length; column++)
                isSeen[column] |= double.IsFinite(readings[row][column]);
        }

        if (trains && !isSeen.Contains(true))
            throw new InvalidDataException("In the data every reading is missing, so there is nothing to learn from.");
        if (isSeen.Contains(false))
        {
            Summary.Note(
                $"In the data every value is missing in {Wording.List([.. Problem.Columns.Where((_, column) => !isSeen[column])])}.");
        }
    }
}
