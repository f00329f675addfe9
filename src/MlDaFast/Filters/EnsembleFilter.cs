namespace MlDaFast;

/// <summary>
/// The cycle of data assimilation: advance the ensemble by a model, which may be a hybrid, and analyse a reading.
/// It allocates only in its constructor; one thread may use it at a time.
/// </summary>
public sealed class EnsembleFilter
{
    /// <summary>A filter that must start afresh this many times with no calm spell between has a fault that waiting will not mend.</summary>
    private const int MostRestarts = 6;
    private const int CalmRows = 10;

    /// <summary>The rows that a reservoir at rest must follow before its correction is used.</summary>
    private const int SettlingRows = 50;

    /// <summary>A state this many typical variations from the start has blown up, though it is still finite.</summary>
    private const double Absurd = 1e8;

    private readonly Analysis _analysis;
    private readonly Sensor _sensor;
    private readonly Extrapolation? _extrapolation;
    private readonly InnovationMonitor _monitor;
    private readonly EnsembleMoments _moments;
    private readonly Reliability _reliability = new();
    private readonly double[] _mean, _variance, _heldInputs;
    private readonly Ensemble? _inputLanes;
    private readonly bool _recovers;
    private bool _hasBackground;
    private long _lastRestart;
    private int _restarts;

    /// <summary>Creates a filter. Open settings get plain defaults; <see cref="Assimilation.Run"/> chooses them from data instead.</summary>
    /// <exception cref="ArgumentException">A setting is out of range, or the measurement does not fit the model.</exception>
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
        Model model = setup.Model;
        (Setup, _recovers) = (setup, setup.Settings.Recovery == true);
        _sensor = new Sensor(setup.Measurement, model.Dimension, setup.Members, setup.Backend.Threads);
        if (_recovers && setup.Measurement.Operator is not (SelectionOperator or MatrixOperator))
            _extrapolation = new Extrapolation(setup.Measurement, model.Dimension, setup.Members);
        (_analysis, _monitor, Perturber) = (setup.CreateAnalysis(), new InnovationMonitor(setup, _sensor.Predicted), new Perturber(setup));
        (Smoother, Stepper) = (new Smoother(model.Dimension, setup.Members, setup.Lag), model.CreateStepper(setup.Members, setup.Backend));
        (_mean, _variance, _heldInputs) = (new double[model.Dimension], new double[model.Dimension], new double[model.InputCount]);
        _moments = new EnsembleMoments(Ensemble, setup.Backend.Threads);
        _inputLanes = model.InputCount > 0 ? new Ensemble(model.InputCount, setup.Members) : null;
        (Stepper as IMemoryStepper)?.Guarded = true;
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

    /// <summary>The number of rows assimilated.</summary>
    public long Rows { get; private set; }

    /// <summary>What has gone wrong so far.</summary>
    public FilterHealth Health { get; private set; }

    internal FilterSetup Setup { get; }

    internal Stepper Stepper { get; }

    internal Smoother Smoother { get; }

    internal Perturber Perturber { get; }

    internal Analysis Analysis => _analysis;

    /// <summary>The last row's known inputs, which hold until the next row.</summary>
    internal ReadOnlySpan<double> HeldInputs => _heldInputs;

    /// <summary>Whether the last analysis rests on readings that the filter was following, so that it is worth learning from.</summary>
    internal bool IsReliable => _reliability.OfLastRow;

    /// <summary>Gives the background for the first row, in place of a spread around the model's rough first state.</summary>
    /// <exception cref="ArgumentException">The shape is wrong, or a value is not finite.</exception>
    /// <exception cref="InvalidOperationException">A row has already been assimilated.</exception>
    public void Start(Ensemble background)
    {
        if (Rows > 0)
            throw new InvalidOperationException("The first background can be given only before the first row.");
        Require.Shape(background, Ensemble.Variables, Ensemble.Members, "The first background");
        for (int variable = 0; variable < background.Variables; variable++)
            Require.Finite(background[variable], "The first background");
        background.CopyTo(Ensemble);
        _hasBackground = true;
    }

    /// <summary>Advances the ensemble to the next row and analyses its reading.</summary>
    /// <param name="reading">The row's values. Those that are NaN or infinite are missing.</param>
    /// <param name="inputs">The row's known inputs, if the model has any. They act from this row to the next.</param>
    /// <exception cref="ArgumentException">A length is wrong or an input is not finite; the filter is unchanged.</exception>
    /// <exception cref="NumericalException">
    /// The filter blew up. With <see cref="FilterSettings.Recovery"/>, it did so again and again; it is then left with
    /// a fresh ensemble, and may be given more rows.
    /// </exception>
    public void Assimilate(ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs = default)
    {
        RequireRow(reading, inputs);
        if (Rows > 0)
            Advance();
        else if (!_hasBackground)
            Perturber.Start(Ensemble, _sensor, reading, Rows);

        while (!TryAnalyse(reading))
            Restart(reading);

        if (_recovers && _monitor.IsShocked)
            _reliability.Upset();
        _reliability.EndRow(hasReading: _monitor.Present > 0, isLost: _recovers && Health.IsLost);
        inputs.CopyTo(_heldInputs);
        Rows++;
    }

    internal void RequireRow(ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs)
    {
        Require.Length(reading.Length, Measurement.Count, nameof(reading));
        Require.Length(inputs.Length, Model.InputCount, nameof(inputs));
        Require.Finite(inputs);
    }

    /// <summary>Takes over where another filter stands, apart from a hybrid's memory.</summary>
    internal void ContinueFrom(EnsembleFilter other)
    {
        if (Smoother.Lag == other.Smoother.Lag)
            other.Smoother.Stack.CopyTo(Smoother.Stack);
        else
            other.Ensemble.CopyTo(Ensemble);
        other._heldInputs.CopyTo(_heldInputs, 0);
        other._mean.CopyTo(_mean, 0);
        _monitor.CopyInnovations(other._monitor);
        Counters = other.Counters;
    }

    internal void Export(Snapshot snapshot)
    {
        Domain domain = Model.Domain;
        Setup.Export(snapshot);
        var members = new double[domain.OwnedCount * Ensemble.Members];
        for (int i = 0; i < domain.OwnedCount; i++)
            Ensemble[domain.FirstOwned + i].CopyTo(members.AsSpan(i * Ensemble.Members));
        snapshot.Add("ensemble", domain.IsSplit ? domain.GatherToFirst(members) : members);
        snapshot.Add("mean", domain.GatherToFirst(_mean.AsSpan(domain.FirstOwned, domain.OwnedCount)));
        snapshot.Add("inputs", [.. _heldInputs]);
        snapshot.Add("counters", Counters);
    }

    internal static EnsembleFilter Import(Snapshot snapshot, Model model, Measurement measurement, Backend backend)
    {
        var filter = new EnsembleFilter(FilterSetup.Import(snapshot, model, measurement, backend));
        double[] ensemble = snapshot.Array("ensemble"), counters = snapshot.Array("counters", filter.Counters.Length);
        if (Array.Exists(counters, counter => counter is < 0 or > 1e18))
            throw snapshot.Invalid("counters", "is out of range");
        for (int variable = 0, members = filter.Ensemble.Members; variable < model.Dimension; variable++)
            ensemble.AsSpan(variable * members, members).CopyTo(filter.Ensemble[variable]);
        snapshot.Array("mean", model.Dimension).CopyTo(filter._mean, 0);
        snapshot.Array("inputs", model.InputCount).CopyTo(filter._heldInputs, 0);
        filter.Counters = counters;
        return filter;
    }

    /// <summary>The scalar state, in its saved order.</summary>
    private double[] Counters
    {
        get =>
        [
            Rows, Health.Rejected, Health.LostRows, Health.Recoveries, Health.Fallbacks, Health.IsLost ? 1 : 0,
            _monitor.Surprise, _lastRestart, _restarts, _hasBackground ? 1 : 0, .. _reliability.State,
        ];
        set
        {
            Health = new()
            {
                Rejected = (long)value[1],
                LostRows = (long)value[2],
                Recoveries = (long)value[3],
                Fallbacks = (long)value[4],
                IsLost = value[5] != 0,
            };
            (Rows, _monitor.Surprise, _lastRestart, _restarts) = ((long)value[0], value[6], (long)value[7], (int)value[8]);
            (_hasBackground, _reliability.State) = (value[9] != 0, value[10..]);
        }
    }

    private void Advance()
    {
        Smoother.Remember(Rows - 1);
        _inputLanes?.Fill(_heldInputs);
        var hybrid = Stepper as IMemoryStepper;
        bool settling = Rows <= Setup.Sync || (_restarts > 0 && Rows - _lastRestart <= Math.Min(Setup.Sync, SettlingRows));
        if (hybrid is not null && settling)
            hybrid.Synchronise(Ensemble, _inputLanes);
        else
            Stepper.Step(Ensemble, _inputLanes);
        if (hybrid is { FellBack: true })
            Health = Health with { Fallbacks = Health.Fallbacks + 1 };
        Perturber.AddModelNoise(Ensemble, Rows);
    }

    private bool TryAnalyse(ReadOnlySpan<double> reading)
    {
        Predict();
        if (!_monitor.Inspect(reading, gated: !_monitor.IsLost))
            return false;
        bool lost = _monitor.IsLost;
        if (lost && _recovers)
        {
            Perturber.Widen(Ensemble, Rows, _monitor.RelativeError);
            Predict();
            if (!_monitor.Inspect(reading, gated: true))
                return false;
            (Health, _monitor.Surprise) = (Health with { Recoveries = Health.Recoveries + 1 }, 0);
        }

        bool failed = false;
        if (_monitor.Present > 0)
        {
            Smoother.CancelInflation(Setup.Inflation);
            try
            {
                _analysis.Update(Smoother.Stack, _sensor.Predicted, _monitor.Accepted, Setup.Inflation, Perturber.AnalysisSeed(Rows));
            }
            catch (NumericalException)
            {
                failed = true;
            }

            Model.Domain.Exchange(Smoother.Stack);
        }

        if (Model.Domain.Sum(failed || !Summarise() ? 1 : 0) > 0)
            return false;
        Health = Health with { IsLost = lost, LostRows = Health.LostRows + (lost ? 1 : 0), Rejected = Health.Rejected + _monitor.Rejected };
        return true;
    }

    private void Predict()
    {
        _sensor.Predict(Ensemble);
        _extrapolation?.FillUndefined(Ensemble, _sensor.Predicted);
    }

    /// <summary>Takes the mean; false if it has blown up.</summary>
    private bool Summarise()
    {
        // Where no reading holds the spread down, inflation would grow it without end, so there it is taken back.
        bool limitsSpread = (_recovers || _monitor.Missing > 0) && _monitor.Present > 0 && Setup.Inflation > 1;
        _moments.Take(_mean, limitsSpread ? _variance : null);
        double[] variation = Setup.Climate.Variation;
        for (int variable = 0; variable < _mean.Length; variable++)
        {
            if (!(_recovers ? IsSound(variable) : double.IsFinite(_mean[variable])))
                return false;
            if (limitsSpread && _variance[variable] > 2 * variation[variable] * variation[variable])
                Kernels.Rows.ScaleSpread(Ensemble, variable, 1, 1 / Math.Sqrt(Setup.Inflation));
        }

        return true;
    }

    private void Restart(ReadOnlySpan<double> reading)
    {
        (_restarts, _lastRestart) = (Rows - _lastRestart > CalmRows ? 1 : _restarts + 1, Rows);
        if (_recovers && _restarts <= MostRestarts)
        {
            StartAfresh(reading);
            Health = Health with { Recoveries = Health.Recoveries + 1 };
            return;
        }

        NumericalException failure = BlownUp();
        if (_recovers)
        {
            // A live service can then go on, once whatever caused this has passed.
            StartAfresh(reading: []);
            _moments.Take(_mean);
            (_restarts, Health) = (1, Health with { IsLost = true });
        }

        throw failure;
    }

    private void StartAfresh(ReadOnlySpan<double> reading)
    {
        Perturber.Start(Ensemble, _sensor, reading, Rows + _restarts);
        Smoother.Reset();
        (Stepper as IMemoryStepper)?.Forget();
        _reliability.Upset();
        _monitor.Surprise = 0;
    }

    private NumericalException BlownUp()
    {
        _moments.Take(_mean);
        bool stateIsSound = Model.Domain.Sum(Enumerable.Range(0, _mean.Length).All(IsSound) ? 0 : 1) == 0;
        return new(stateIsSound && _monitor.Undefined > 0
            ? $"The filter failed at row {Rows}: its state is finite, but the measurement of it is not. " +
              "Check the measurement for a division by zero, or a root or logarithm of a negative number."
            : $"The filter blew up at row {Rows}. Raise model.substeps or lower model.dt if the model is unstable, " +
              "lower filter.inflation or filter.model_noise, or set filter.gate if the readings have wild outliers.");
    }

    private bool IsSound(int variable) =>
        Math.Abs(_mean[variable] - Setup.Climate.Start[variable]) <= Absurd * Setup.Climate.Variation[variable];
}
