namespace MlDaFast;

/// <summary>What is known of a run's first state.</summary>
/// <param name="Centre">The state that was given.</param>
/// <param name="Spreads">The standard deviations that were given; NaN where the value is to be fitted.</param>
internal sealed record GivenStart(double[] Centre, double[] Spreads);

/// <summary>Rows of one run to cut out of a recording.</summary>
/// <param name="First">The first row.</param>
/// <param name="Rows">How many.</param>
internal readonly record struct Excerpt(int First, int Rows);

/// <summary>
/// A family of small models and a recording, prepared for many passes of a Kalman filter. It is immutable and safe to share.
/// </summary>
internal sealed record FitProblem
{
    /// <summary>A pass costs the cube of the variables for each row. Beyond this an ensemble is cheaper.</summary>
    public const int MostVariables = 48;

    public FitProblem(ModelFamily family, Recording recording, double[] scales, Backend backend, CancellationToken cancellation)
    {
        Family = family;
        Model = family.CreateModel(family.Guesses);
        Measurement = family.CreateMeasurement(family.Guesses);
        Laned = family.Parameters.Count > 0 ? family.WithParametersAsInputs?.Invoke() : null;
        Recording = recording;
        Scales = scales;
        Backend = backend;
        Cancellation = cancellation;
        Traits = [.. Enumerable.Range(0, Model.Dimension).Select(Model.TraitsOf)];
        Units = [.. family.Parameters.Select(parameter => parameter.Guess == 0 ? 1 : Math.Abs(parameter.Guess))];
        FreeSensors = [.. Enumerable.Range(0, Measurement.Count).Select(reading => !Measurement.Noise.IsKnown(reading))];

        var start = new double[Model.Dimension];
        Model.GetStart(start);
        double[] spreads = Array.ConvertAll(Traits, traits => traits.IsAccumulator ? 0 : traits.StartSpread ?? double.NaN);
        FirstStates = [.. recording.RunStarts.Select(_ => new GivenStart(start, spreads))];
        Intervals = Describe(recording);
    }

    public ModelFamily Family { get; }

    /// <summary>The model at the guess, for its sizes, names and traits.</summary>
    public Model Model { get; }

    public Measurement Measurement { get; }

    /// <summary>The family with its parameters as further inputs, if it can be had so.</summary>
    public (Model Model, Measurement Measurement)? Laned { get; }

    public Recording Recording { get; private init; }

    /// <summary>For each row, the <see cref="StepInterval.Values"/> of the step that ends there.</summary>
    public Series Intervals { get; private init; }

    public GivenStart[] FirstStates { get; private init; }

    public VariableTraits[] Traits { get; }

    /// <summary>How much each variable typically varies.</summary>
    public double[] Scales { get; init; }

    /// <summary>How far each parameter may well be from its guess.</summary>
    public double[] Units { get; init; }

    /// <summary>Which readings' noise is fitted.</summary>
    public bool[] FreeSensors { get; init; }

    /// <summary>The first rows of each run, which the filter sees. It forecasts the others blindly. Null if it sees all.</summary>
    public int[]? SightedRows { get; init; }

    public Backend Backend { get; }

    public CancellationToken Cancellation { get; }

    public int Variables => Model.Dimension;

    /// <summary>Whether some variable has no sensor of its own.</summary>
    public bool HidesVariables =>
        Enumerable.Range(0, Variables).Except(Enumerable.Range(0, Measurement.Count).Select(Measurement.Operator.VariableOf)).Any();

    /// <summary>The doubles in a row of derivatives: by the variables, by the parameters, and one to spare.</summary>
    public int Stride => AlignedBuffer.Pad(Variables + Family.Parameters.Count + 1);

    /// <summary>How far a fitted first value may well be from the one that was given, which is only rough.</summary>
    public double StartDeviation(int run, int variable) => Math.Max(2 * Scales[variable], Math.Abs(FirstStates[run].Centre[variable]) / 2);

    /// <summary>The same problem on some stretches, each as a run of its own.</summary>
    /// <param name="stretches">The stretches.</param>
    /// <param name="hypothesis">A fit of the whole.</param>
    /// <param name="analyses">Its states, from which a stretch starts unless it begins a run.</param>
    /// <returns>That problem, and the fit as it applies there.</returns>
    public (FitProblem Problem, Hypothesis Hypothesis) Cut(IReadOnlyList<Excerpt> stretches, Hypothesis hypothesis, Series analyses)
    {
        double[] unknown = Array.ConvertAll(Traits, traits => traits.IsAccumulator ? 0 : double.NaN);
        var intervals = new Series(stretches.Sum(stretch => stretch.Rows), Intervals.Columns);
        var firstStates = new GivenStart[stretches.Count];
        var starts = new double[stretches.Count][];
        int row = 0;
        foreach ((int index, (int first, int rows)) in stretches.Index())
        {
            bool beginsRun = Recording.StartsRun(first);
            starts[index] = beginsRun ? hypothesis.Starts[Recording.RunOf(first)] : analyses[first].ToArray();
            firstStates[index] = beginsRun ? FirstStates[Recording.RunOf(first)] : new(starts[index], unknown);
            Intervals.Slice(first, rows).Values.CopyTo(intervals.Slice(row, rows).Values);
            row += rows;
        }

        Recording recording = Recording.Join([.. stretches.Select(stretch => Recording.Slice(stretch.First, stretch.Rows))]);
        return (this with { Recording = recording, Intervals = intervals, FirstStates = firstStates }, hypothesis with { Starts = starts });
    }

    /// <summary>The same rows and first states for another family of the same system.</summary>
    public FitProblem WithFamily(ModelFamily family) =>
        new(family, Recording, Scales, Backend, Cancellation) { FirstStates = FirstStates, Units = Units };

    /// <summary>The same problem on its first rows.</summary>
    public FitProblem Take(int rows)
    {
        Recording recording = Recording.Slice(0, Math.Min(rows, Recording.Rows));
        return this with
        {
            Recording = recording,
            Intervals = Intervals.Slice(0, recording.Rows),
            FirstStates = FirstStates[..recording.RunStarts.Count],
        };
    }

    /// <summary>The model of a hypothesis, with its terms.</summary>
    public Model CreateModel(Hypothesis hypothesis) => TermModel.Add(CreatePlainModel(hypothesis.Parameters), hypothesis.Terms);

    /// <summary>The model for some parameters. Creating one may compile its equations, so that is not done where there are none.</summary>
    public Model CreatePlainModel(double[] parameters) => parameters.Length == 0 ? Model : Family.CreateModel(parameters);

    /// <summary>The sensors of a hypothesis, with the noise that it has estimated.</summary>
    public Measurement CreateMeasurement(Hypothesis hypothesis)
    {
        Measurement measurement = Family.CreateMeasurement(hypothesis.Parameters);
        bool isKnown = Enumerable.Range(0, measurement.Count).All(measurement.Noise.IsKnown);
        return isKnown
            ? measurement
            : measurement.WithNoise(measurement.Noise.WithEstimates(Array.ConvertAll(hypothesis.SensorVariances, Math.Sqrt)));
    }

    private Series Describe(Recording recording)
    {
        var interval = new StepInterval(Model, 1);
        var intervals = new Series(recording.Rows, interval.Values.Variables);
        for (int row = 0; row < recording.Rows; row++)
            interval.Describe(recording, row).CopyTo(intervals[row]);

        return intervals;
    }
}
