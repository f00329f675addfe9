namespace MlDaFast;

/// <summary>
/// Runs a model as the truth and measures it with noise, a row at a time from time 0. It checks its integration as it goes,
/// and allocates only to do that on the first step or to mend it. The same seed gives the same rows. One thread may use it at a time.
/// </summary>
public sealed class Simulation
{
    // A filter that is given the same seed must not find the truth among its first members.
    private const long StreamKey = 0x7472757468;

    private readonly Model _model;
    private readonly Measurement _measurement;
    private readonly Backend _backend;
    private readonly Sensor _sensor;
    private readonly Ensemble _state;
    private readonly double[] _before;
    private readonly SimulationClock _clock;
    private readonly double[]? _noiseFactor;
    private readonly Stepper? _stepper;
    private CheckedRun? _run;
    private string? _firstNote;
    private SeededRandom _random;

    /// <summary>Starts from the state that <see cref="Model.GetStart"/> gives.</summary>
    /// <exception cref="ArgumentException">The measurement does not fit the model, or its noise is not known.</exception>
    public Simulation(Model model, Measurement measurement, long seed = 0, Backend? backend = null)
        : this(model, measurement, null, seed, backend)
    {
    }

    private Simulation(Model model, Measurement measurement, Series? inputs, long seed, Backend? backend)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(measurement);
        for (int reading = 0; reading < measurement.Count; reading++)
        {
            if (!measurement.Noise.IsKnown(reading))
                Require.Fail($"Reading {reading} has no noise given. A simulation has no data to estimate it from, so give it one.");
        }

        _model = model;
        _measurement = measurement;
        _backend = backend ?? Backend.Simd;
        _sensor = new Sensor(measurement, model.Dimension, 1);
        _stepper = IntegrationCheck.IsNeeded(model) ? null : model.CreateStepper(1, backend);
        _state = new Ensemble(model.Dimension, 1);
        _before = new double[model.Dimension];
        _clock = new SimulationClock(model, inputs);
        _random = new SeededRandom(seed).Fork(StreamKey);
        if (measurement.Noise.FullCovariance is { } covariance)
        {
            _noiseFactor = [.. covariance];
            Backend.Reference.Solver.TryFactor(_noiseFactor, measurement.Count, []); // Noise has checked that it factorises.
        }

        model.GetStart(_before, _random.NextSeed());
        _state.Fill(_before);
        if (_stepper is null && (inputs is not null || model.InputCount == 0))
            BeginChecking();
    }

    /// <summary>The number of rows written so far.</summary>
    public long Rows { get; private set; }

    /// <summary>The integrator in use; null if the model can only step. One that was chosen may become finer as the rows go by.</summary>
    public Integrator? Integrator => _run?.Integrator ?? _model.Integrator;

    /// <summary>A warning that the rows so far are not accurate, with what would do; null if they are.</summary>
    public string? Note => _firstNote ?? _run?.Note;

    /// <summary>A simulation that knows its inputs ahead, so that a cubic hold and the choice of an integrator can use them.</summary>
    /// <param name="model">The truth.</param>
    /// <param name="measurement">Its sensors.</param>
    /// <param name="inputs">The known inputs that each call of <see cref="Next"/> will be given; null if the model has none.</param>
    /// <param name="seed">Decides the noise, and a built-in model's start.</param>
    /// <param name="backend">The kernels; <see cref="Backend.Simd"/> by default.</param>
    /// <exception cref="ArgumentException">The measurement or the inputs do not fit the model, or the noise is not known.</exception>
    public static Simulation Along(Model model, Measurement measurement, Series? inputs, long seed = 0, Backend? backend = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        InputRows.Check(inputs, model, Math.Max(inputs?.Rows ?? 0, 1));
        return new(model, measurement, model.InputCount > 0 ? inputs : null, seed, backend);
    }

    /// <summary>
    /// Simulates <paramref name="rows"/> rows at once. <paramref name="inputs"/> has each row's known inputs, if the model has any.
    /// The truth leaves out any accumulators.
    /// </summary>
    /// <exception cref="ArgumentException">The count is below 1, or the measurement or the inputs do not fit the model.</exception>
    /// <exception cref="NumericalException">The model blows up.</exception>
    public static (Series Truth, Series Readings) Run(
        Model model, Measurement measurement, int rows, long seed = 0, Series? inputs = null, Backend? backend = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        InputRows.Check(inputs, model, Require.AtLeast(rows, 1));
        Simulation simulation = Along(model, measurement, inputs?.Slice(0, Math.Min(rows, inputs.Rows)), seed, backend);
        var truth = new Series(rows, model.OwnDimension);
        var readings = new Series(rows, measurement.Count);
        for (int row = 0; row < rows; row++)
            simulation.Next(truth[row], readings[row], InputRows.Of(inputs, row));

        return (truth, readings);
    }

    /// <summary>Writes the next row. The first is the start itself, where a reading that sums or averages is missing.</summary>
    /// <param name="truth">Receives the state, with or without its accumulators.</param>
    /// <param name="reading">Receives its noisy reading.</param>
    /// <param name="inputs">This row's known inputs.</param>
    /// <exception cref="ArgumentException">A span has the wrong length, or an input is not finite.</exception>
    /// <exception cref="NumericalException">The model blows up, or a reading is not finite.</exception>
    public void Next(Span<double> truth, Span<double> reading, ReadOnlySpan<double> inputs = default)
    {
        if (truth.Length != _model.OwnDimension)
            Require.Length(truth.Length, _model.Dimension, nameof(truth));

        Require.Length(reading.Length, _measurement.Count, nameof(reading));
        Require.Length(inputs.Length, _model.InputCount, nameof(inputs));
        Require.Finite(inputs);
        _clock.MoveTo(Rows, inputs);
        if (_stepper is null && _run is null)
            BeginChecking();
        if (Rows > 0)
            Advance();

        _state.GetMember(0, _before);
        _before.AsSpan(0, truth.Length).CopyTo(truth);
        Measure(reading);
        Rows++;
    }

    /// <summary>Chooses or checks the integrator on a trial run over the first rows.</summary>
    private void BeginChecking()
    {
        Recording ahead = _clock.Ahead(StatePath.RowsFor(_model));
        var path = new StatePath(_model, ahead, StatePath.Follow(_model, ahead, _before));
        IntegrationChoice choice = IntegrationCheck.Choose(_model.Integrator!, path.Sample(default));
        _firstNote = choice.Note;
        _run = new CheckedRun(_model, _model.Integrator!, choice.Integrator!, path.Changes, _backend);
    }

    private void Advance()
    {
        _stepper?.Advance(_state, _clock.Interval);
        bool isSound = _run?.TryAdvance(_state, _clock.Interval) ?? true;
        int lost = 0;
        while (lost < _model.Dimension && double.IsFinite(_state[lost][0]))
            lost++;

        if (!isSound || lost < _model.Dimension)
            throw Failure(lost);
    }

    private NumericalException Failure(int lost)
    {
        string where = lost < _model.Dimension ? $", in {_model.VariableName(lost)}" : "";
        string equation = lost < _model.Dimension && _model.EquationOf(lost) is { } text
            ? $"Its equation is \"{Wording.Shorten(text)}\"."
            : "";
        StepInterval interval = _clock.Interval;
        double[] inputs = [.. Enumerable.Range(0, _model.InputCount).Select(input => interval.InputAt(input, 0, 0))];
        string? cause = BlowUp.Explain(_model, _before, inputs, interval.Start[0]);
        string? advice = Note ?? (cause is null ? "Use more substeps or a shorter time step, or check its equations and its start." : null);
        return new($"The model blew up at row {Rows}{where}. {$"{cause ?? equation} {advice}".Trim()}");
    }

    private void Measure(Span<double> reading)
    {
        Ensemble exact = _sensor.Predict(_state, _clock.Interval);
        for (int i = 0; i < reading.Length; i++)
            reading[i] = _random.NextNormal();

        // From the last, so that each row of the triangular factor still finds the draws that it mixes.
        for (int i = reading.Length - 1; i >= 0; i--)
            reading[i] = exact[i][0] + NoiseOf(i, exact[i][0], reading);

        for (int i = 0; i < reading.Length; i++)
        {
            if (!double.IsFinite(reading[i]))
            {
                throw new NumericalException($"Reading {i} is not finite at row {Rows}, although the state is. "
                    + "Check the measurement for a division by zero, or a root or logarithm of a negative number.");
            }

            if (Rows == 0 && _measurement.SpansInterval(i, _model))
                reading[i] = double.NaN;
        }
    }

    private double NoiseOf(int reading, double value, ReadOnlySpan<double> draws)
    {
        if (_noiseFactor is null)
            return _measurement.Noise.DeviationAt(reading, value) * draws[reading];

        double sum = 0;
        for (int j = 0; j <= reading; j++)
            sum += _noiseFactor[reading * draws.Length + j] * draws[j];

        return sum;
    }
}
