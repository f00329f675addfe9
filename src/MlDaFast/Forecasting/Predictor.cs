namespace MlDaFast;

/// <summary>
/// Forecasts into one <see cref="MlDaFast.Prediction"/> from wherever a forecaster then stands, without allocating.
/// One thread may use it and its forecaster at a time.
/// </summary>
public sealed class Predictor
{
    private readonly Forecaster _forecaster;
    private readonly PointRun _point;
    private readonly Sensor _pointSensor;
    private readonly MemberRun? _members;
    private readonly Sensor? _memberSensor;
    private readonly Series? _heldInputs;
    private readonly double[] _workspace;
    private FreeRun _failed;

    /// <summary>Allocates the room for forecasts of <paramref name="leads"/> rows.</summary>
    /// <exception cref="ArgumentException">
    /// The count is below 1 or too large for one array, or a probability is not from 0 to 1.
    /// </exception>
    public Predictor(Forecaster forecaster, int leads, PredictionOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(forecaster);
        options ??= new();
        Model model = forecaster.Model;
        Measurement measurement = forecaster.Filter.Measurement;
        Prediction = new(forecaster, Require.AtLeast(leads, 1), options);
        _forecaster = forecaster;
        _failed = _point = new(forecaster);
        _pointSensor = new(measurement, model.Dimension, 1);
        _members = options.NeedsEnsemble ? new(forecaster, calibrated: true) : null;
        _memberSensor = options.NeedsEnsemble ? new(measurement, model.Dimension, forecaster.Filter.Ensemble.Members) : null;
        _heldInputs = model.InputCount > 0 ? new(leads, model.InputCount) : null;
        _workspace = new double[FutureRows.WorkspaceLength(model)];
    }

    /// <summary>The last forecast.</summary>
    public Prediction Prediction { get; }

    /// <summary>Whether a forecast that is given no future inputs keeps those of the last row. If not, it is refused.</summary>
    public bool HoldsInputs { get; set; }

    /// <inheritdoc cref="Forecaster.LeftTrainedRange"/>
    public bool LeftTrainedRange { get; private set; }

    /// <inheritdoc cref="EnsembleForecast.Replaced"/>
    public int Replaced => _members?.Replaced ?? _point.Replaced;

    /// <summary>Forecasts, and returns <see cref="Prediction"/>.</summary>
    /// <param name="futureInputs">
    /// The known inputs of the rows after the last one assimilated: at least one row fewer than the leads.
    /// </param>
    /// <param name="times">The model time of each lead; empty for one every time step.</param>
    /// <exception cref="ArgumentException">A length is wrong, an input is not finite, or the times do not rise.</exception>
    /// <exception cref="InvalidOperationException">No row of the present run has been assimilated.</exception>
    /// <exception cref="NumericalException">The forecast blew up.</exception>
    public Prediction Forecast(ReadOnlySpan<double> futureInputs = default, ReadOnlySpan<double> times = default) =>
        TryForecast(out int finiteLeads, futureInputs, times) ? Prediction : throw new NumericalException(
            $"{DescribeBlowUp(finiteLeads)} Forecast fewer steps, or train with a larger training.ridge or more model.substeps.");

    /// <summary>Like <see cref="Forecast"/>, but a blow-up returns false, with NaN after the finite leads.</summary>
    public bool TryForecast(out int finiteLeads, ReadOnlySpan<double> futureInputs = default, ReadOnlySpan<double> times = default)
    {
        EnsembleFilter filter = _forecaster.Filter;
        int leads = Prediction.Leads;
        Require.Length(times.Length, times.IsEmpty ? 0 : leads, nameof(times));
        if (futureInputs.IsEmpty && HoldsInputs && _heldInputs is not null)
        {
            for (int lead = 0; lead < leads; lead++)
                filter.HeldInputs.CopyTo(_heldInputs[lead]);
            futureInputs = _heldInputs.Values;
        }

        var future = new FutureRows(filter, leads, times, futureInputs);
        Prediction.Start = filter.Rows - 1;
        for (int lead = 0; lead < leads; lead++)
            Prediction.LeadTimes[lead] = times.IsEmpty ? filter.Clock.TimeAfter(lead + 1) : times[lead];

        LeftTrainedRange = false;
        _failed = _point;
        _point.Start();
        for (finiteLeads = 0; finiteLeads < leads && TryStep(_point, future, finiteLeads + 1); finiteLeads++)
        {
            LeftTrainedRange |= _point.FellBack;
            Prediction.SetPoint(finiteLeads, _point.States, _pointSensor.Predict(_point.States, _point.Interval));
        }

        Prediction.EndPoints(finiteLeads);
        if (_members is not null && ForecastMembers(_members, future) is int memberLeads && memberLeads < finiteLeads)
        {
            finiteLeads = memberLeads;
            _failed = _members;
        }

        return finiteLeads == leads;
    }

    /// <summary>Says where the last forecast blew up, after <see cref="TryForecast"/> has given this many finite leads.</summary>
    public string DescribeBlowUp(int finiteLeads)
    {
        // A step starts the accumulators from zero, so the variables of the lead before are all that it needs.
        double[] before = [.. _forecaster.Filter.Mean];
        if (finiteLeads > 0)
            Prediction.States[finiteLeads - 1].CopyTo(before);

        return $"The {(_failed == _point ? "" : "ensemble ")}forecast blew up at lead {finiteLeads + 1}."
            + Culprit.Describe(_failed.Model, _failed == _point ? before : [], _failed.Interval, _failed.FirstUndefined());
    }

    private int ForecastMembers(MemberRun run, in FutureRows future)
    {
        run.Start();
        int lead = 0;
        for (; lead < future.Leads && TryStep(run, future, lead + 1); lead++)
            Prediction.SetEnsemble(lead, run.States, _memberSensor!.Predict(run.States, run.Interval));

        Prediction.EndEnsemble(lead);
        return lead;
    }

    private bool TryStep(ForecastRun run, in FutureRows future, int lead)
    {
        future.Describe(run.Interval, lead, _workspace);
        run.Step();
        return run.IsFinite();
    }
}
