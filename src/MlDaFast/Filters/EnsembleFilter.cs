using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>
/// The cycle of data assimilation: advance the ensemble by a model, which may be a hybrid, and analyse a reading.
/// It allocates only in its constructor; one thread may use it at a time.
/// </summary>
public sealed partial class EnsembleFilter
{
    /// <summary>The rows that a reservoir at rest must follow before its correction is used.</summary>
    private const int SettlingRows = 50;

    private readonly Sensor _sensor;
    private readonly Ensemble _predicted;
    private readonly Extrapolation? _extrapolation;
    private readonly InnovationMonitor _monitor;
    private readonly EnsembleMoments _moments;
    private readonly MemberRepair? _repair;
    private readonly IMemoryStepper? _memory;
    private readonly Domain? _split;
    private readonly Reliability _reliability = new();
    private readonly double[] _mean;
    private readonly double[] _variance;
    private readonly double[] _firstReading;
    private readonly double _inflation;
    private readonly bool _recovers;
    private FilterHealth _health;
    private bool _hasBackground;

    /// <summary>Creates a filter. Open settings get plain defaults; <see cref="Assimilation"/> chooses them from data instead.</summary>
    /// <exception cref="ArgumentException">
    /// A setting is out of range, the measurement does not fit the model, or its noise is not known.
    /// </exception>
    public EnsembleFilter(Model model, Measurement measurement, FilterSettings? settings = null, Backend? backend = null, long seed = 0)
        : this(new FilterSetup(
            model ?? throw new ArgumentNullException(nameof(model)),
            measurement ?? throw new ArgumentNullException(nameof(measurement)),
            Defaults.Fill(SettingsCheck.Check(settings ?? new(), model), model, measurement, TrainingMethod.Auto),
            Climate.Survey(model, measurement, null, seed),
            backend ?? Backend.Simd,
            seed)
        { Sync = SettlingRows })
    {
    }

    internal EnsembleFilter(FilterSetup setup)
    {
        setup.Check();
        Model model = setup.Model;
        Kernels.LargeHeap.Release(model.Dimension, setup.Members);
        Setup = setup;
        Space = StateSpace.Of(model);
        _split = model.Domain.IsSplit ? model.Domain : null;
        _inflation = setup.Inflation;
        _recovers = setup.Settings.Recovery == true;
        _sensor = new Sensor(setup.Measurement, model.Dimension, setup.Members, setup.Backend.Threads);
        if ((_recovers || Space is not null) && setup.Measurement.Operator is not (SelectionOperator or MatrixOperator))
            _extrapolation = new Extrapolation(setup.Measurement, model.Dimension, setup.Members);

        Analysis = setup.CreateAnalysis();
        Perturber = new Perturber(setup);
        Smoother = new Smoother(model.Dimension, setup.Members, setup.Lag);
        Stepper = model.CreateStepper(setup.Members, setup.Backend);
        Interval = new StepInterval(model, setup.Members);
        Clock = new RowClock(model.TimeStep, model.InputCount);
        _predicted = PredictionsInPlace() ?? _sensor.Predicted;
        _monitor = new InnovationMonitor(setup, _predicted);
        _moments = new EnsembleMoments(Ensemble, setup.Backend.Threads);
        _repair = setup.IsRobust ? new MemberRepair(setup) : null;
        _mean = new double[model.Dimension];
        _variance = new double[model.Dimension];
        _firstReading = new double[setup.Measurement.Count];
        _memory = Stepper as IMemoryStepper;
        _memory?.Guarded = true;
    }

    /// <summary>What advances the ensemble.</summary>
    public Model Model => Setup.Model;

    /// <summary>What the readings measure.</summary>
    public Measurement Measurement => Setup.Measurement;

    /// <summary>The analysis ensemble at the last row.</summary>
    public Ensemble Ensemble => Smoother.Current;

    /// <summary>The analysis mean at the last row: the best estimate of the state.</summary>
    public ReadOnlySpan<double> Mean => _mean;

    /// <summary>The last reading minus its prediction; NaN where a value was missing.</summary>
    public ReadOnlySpan<double> Innovations => _monitor.Innovations;

    /// <summary>The standard deviations that the filter expected of <see cref="Innovations"/>.</summary>
    public ReadOnlySpan<double> InnovationDeviations => _monitor.Deviations;

    /// <summary>
    /// The log-density of the last row's accepted values, given the rows before; 0 if it had none, and NaN until this filter has had a row.
    /// In a row of more than 64 readings, the values are taken as independent.
    /// </summary>
    public double LogLikelihood => _monitor.LogLikelihood;

    /// <summary>The number of rows assimilated, in all runs.</summary>
    public long Rows { get; private set; }

    /// <summary>The number of rows assimilated in the present run.</summary>
    public long RunRows { get; private set; }

    /// <summary>The model time of the last row or, before a run's first row, the time at which it starts.</summary>
    public double Time => Clock.Time;

    /// <summary>What has gone wrong so far.</summary>
    public FilterHealth Health => _health;

    internal FilterSetup Setup { get; }

    internal Stepper Stepper { get; }

    internal Smoother Smoother { get; }

    internal Perturber Perturber { get; }

    internal Analysis Analysis { get; }

    internal RowClock Clock { get; }

    /// <summary>The model's bounds and periods; null if it has none.</summary>
    internal StateSpace? Space { get; }

    /// <summary>The step that ended at the last row.</summary>
    internal StepInterval Interval { get; }

    /// <summary>The last row's known inputs.</summary>
    internal ReadOnlySpan<double> HeldInputs => Clock.LastInputs;

    /// <summary>Whether the last analysis rests on readings that the filter was following, so that it is worth learning from.</summary>
    internal bool IsReliable => _reliability.OfLastRow;

    /// <summary>Gives the background for a run's first row, in place of a spread around the model's rough first state.</summary>
    /// <exception cref="ArgumentException">The shape is wrong, or a value is not finite.</exception>
    /// <exception cref="InvalidOperationException">The run already has a row.</exception>
    public void Start(Ensemble background)
    {
        if (RunRows > 0)
            throw new InvalidOperationException("The first background can be given only before the first row.");

        Require.Shape(background, Ensemble.Variables, Ensemble.Members, "The first background");
        for (int variable = 0; variable < background.Variables; variable++)
            Require.Finite(background[variable], "The first background");

        background.CopyTo(Ensemble);
        _hasBackground = true;
    }

    /// <summary>Ends the present run. The next row starts afresh from the model's first state, at <paramref name="time"/>.</summary>
    /// <exception cref="ArgumentException">The time is not finite.</exception>
    public void StartRun(double time = 0)
    {
        Clock.Reset(Require.Finite(time));
        if (RunRows == 0)
            return;

        Smoother.Remember(Rows - 1);
        _memory?.Forget();
        _reliability.Reset();
        _monitor.Screen?.StartRun();
        _monitor.Surprise = 0;
        _health = _health with { IsLost = false };
        _hasBackground = false;
        _restarts = 0;
        _lastRestart = 0;
        RunRows = 0;
    }

    /// <summary>Advances the ensemble by the model's time step and analyses the reading there.</summary>
    /// <param name="reading">The row's values. Those that are NaN or infinite are missing.</param>
    /// <param name="inputs">The row's known inputs, if the model has any. <see cref="Model.Hold"/> says what they do between rows.</param>
    /// <exception cref="ArgumentException">A length is wrong or an input is not finite; the filter is unchanged.</exception>
    /// <exception cref="NumericalException">
    /// The filter blew up. With <see cref="FilterSettings.Recovery"/>, it did so again and again; it is then left with
    /// a fresh ensemble, and may be given more rows.
    /// </exception>
    public void Assimilate(ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs = default)
    {
        RequireRow(reading, inputs);
        double time = Clock.NextTime;
        Clock.Describe(Interval, time, Model.TimeStep, inputs);
        Cycle(time, reading, inputs);
    }

    /// <summary>
    /// Advances the ensemble to a row at any later time and analyses its reading. Noise and inflation scale with the interval.
    /// </summary>
    /// <param name="time">The row's model time.</param>
    /// <param name="reading">The row's values. Those that are NaN or infinite are missing.</param>
    /// <param name="inputs">The row's known inputs, if the model has any.</param>
    /// <exception cref="ArgumentException">
    /// A length is wrong, an input is not finite, the time is not after <see cref="Time"/>, or the model cannot take such a step.
    /// </exception>
    /// <exception cref="NumericalException">The filter blew up.</exception>
    public void AssimilateAt(double time, ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs = default)
    {
        RequireRow(reading, inputs);
        RequireLater(Require.Finite(time), nameof(time));
        Clock.Describe(Interval, time, Clock.Between(Time, time), inputs);
        Cycle(time, reading, inputs);
    }

    /// <summary>
    /// Assimilates a row of a recording; give them in order. The first row of any run but the first starts a run here too.
    /// Row 0 follows on from the filter's last row: at its own time if that is later, and otherwise one step of its regular clock on.
    /// </summary>
    /// <exception cref="ArgumentException">There is no such row, the columns do not fit, or the row is not after the last.</exception>
    /// <exception cref="NumericalException">The filter blew up.</exception>
    public void Assimilate(Recording recording, int row)
    {
        ArgumentNullException.ThrowIfNull(recording);
        ReadOnlySpan<double> reading = recording.Readings[row];
        ReadOnlySpan<double> inputs = Model.InputCount > 0 ? recording.InputsAt(row) : default;
        RequireRow(reading, inputs);
        double time = recording.Times[row];
        if (row > 0 && recording.StartsRun(row))
            StartRun(time);

        double length = recording.TimeStep ?? 0;
        bool isNext = RunRows > 0 && row > 0 && recording.Times[row - 1] == Time;
        if (RunRows > 0 && length > 0 && time < Time + length / 2)
            time = length == Model.TimeStep ? Clock.NextTime : Time + length;
        else if (!isNext || length == 0)
            length = Clock.Between(Time, time);

        // The recording knows the inputs of later rows, which shape a cubic.
        RequireLater(time, nameof(row));
        if (RunRows > 0 && row > 0 && Interval.Curve is not null)
        {
            Interval.Fill(recording, row);
            Interval.Start.Fill(Time);
            Interval.Length.Fill(length);
        }
        else
        {
            Clock.Describe(Interval, time, length, inputs);
        }

        Cycle(time, reading, inputs);
    }

    /// <summary>Writes each variable's standard deviation over the analysis ensemble: the uncertainty of <see cref="Mean"/>.</summary>
    /// <exception cref="ArgumentException">The span is not as long as the state.</exception>
    public void GetSpread(Span<double> spread)
    {
        Require.Length(spread.Length, Model.Dimension, nameof(spread));
        Kernels.Rows.Moments(Ensemble, _variance, spread);
        TensorPrimitives.Sqrt(spread, spread);
    }

    /// <summary>Whether a value of the last row was present, and was not rejected or held back.</summary>
    internal bool HasAccepted(int reading) => double.IsFinite(_monitor.Accepted[reading]);

    internal void RequireRow(ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs)
    {
        Require.Length(reading.Length, Measurement.Count, nameof(reading));
        Require.Length(inputs.Length, Model.InputCount, nameof(inputs));
        Require.Finite(inputs);
    }

    /// <summary>
    /// Readings of consecutive variables are rows of the ensemble as they stand, which spares a large field a copy of it.
    /// That holds if the analysis reads them before it writes, and nothing else changes them or looks at them afterwards.
    /// </summary>
    private Ensemble? PredictionsInPlace()
    {
        int count = Measurement.Count;
        int first = Measurement.Operator.VariableOf(0);
        bool isSafe = Analysis is LocalEtkf && !Setup.Backend.IsReference && Setup.CustomAnalysis is null
            && !Measurement.Noise.Varies && count > RowLikelihood.MostJointReadings;
        return isSafe && first >= 0 && Enumerable.Range(0, count).All(i => Measurement.Operator.VariableOf(i) == first + i)
            ? Ensemble.Slice(first, count)
            : null;
    }

    private void RequireLater(double time, string name)
    {
        if (RunRows > 0 && !(time > Time))
            throw NotLater(time, name);
    }

    private ArgumentException NotLater(double time, string name) => new(
        FormattableString.Invariant($"The row's time, {time}, is not after the last row's, {Time}. Start a new run if the clock restarts."),
        name);
}
