using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>The forecast of every member, with model noise, within the bounds, and with those that blow up replaced.</summary>
internal sealed class MemberRun : ForecastRun
{
    private readonly MemberRepair? _repair;
    private readonly Perturber _perturber;
    private readonly StateSpace? _space;
    private readonly Ensemble _members;
    private readonly Ensemble? _shown;
    private readonly bool _isCalibrated;
    private readonly double[] _start;
    private Forecaster _source;
    private double[] _spreadFactors = [];
    private bool _isAdjusted;
    private long _row;
    private int _steps;
    private int _replaced;

    /// <param name="source">The forecaster.</param>
    /// <param name="calibrated">
    /// Whether <see cref="States"/> has the forecaster's spread factors applied, as well as its carry-over.
    /// </param>
    public MemberRun(Forecaster source, bool calibrated)
        : base(source.Model, source.Filter.Setup.Members, source.Filter.Setup.Backend)
    {
        FilterSetup setup = source.Filter.Setup;
        _source = source;
        _repair = setup.IsRobust ? new(setup) : null;
        _perturber = new(setup);
        _space = source.Filter.Space;
        _members = base.States;
        _isCalibrated = calibrated;
        _shown = calibrated || source.CarryOver is not null ? new(Model.Dimension, setup.Members) : null;
        _start = new double[Model.Dimension];
    }

    public override Ensemble States => _isAdjusted ? _shown! : _members;

    public override int Replaced => _replaced;

    public override void Start() => Start(_source);

    /// <summary>Starts from its forecaster, or from a clone of that.</summary>
    public void Start(Forecaster source)
    {
        _source = source;
        _spreadFactors = _isCalibrated ? source.SpreadFactors : [];
        _isAdjusted = false;
        _row = source.Filter.RunRows;
        _steps = 0;
        _replaced = 0;
        ResetClock();
        source.Filter.Ensemble.CopyTo(_members);
        source.Filter.Mean.CopyTo(_start);
        Memory?.CopyFrom(source.Filter.Model == Model ? source.MemberMemory! : source.Memory!);
    }

    public override void Step()
    {
        Stepper.Advance(_members, Interval);
        CountInterval();

        // If most members fail it is the forecast that has, and the rest would hide that.
        int leastSound = Math.Max(2, _members.Members / 2);
        _replaced += _repair?.Repair(_members, _start, Stepper as IMemoryStepper, leastSound, _steps) ?? 0;
        _perturber.AddForecastNoise(_members, _row, _steps++, Interval.Length[0] / Model.TimeStep);
        _space?.Gather(_members);
        _space?.Project(_members);
        bool isShifted = _shown is not null && _source.CarryOver?.Reaches(Lead, _source.RecentErrors!) == true;
        _isAdjusted = isShifted || _spreadFactors.Length > 0;
        if (!_isAdjusted)
            return;

        _members.CopyTo(_shown!);
        if (_spreadFactors.Length > 0)
            Rows.ScaleSpread(_shown!, 0, Model.Dimension, _spreadFactors[Math.Min(Lead, _spreadFactors.Length) - 1]);
        if (isShifted)
            _source.CarryOver!.Shift(_shown!, Lead, Interval, _source.RecentErrors!);

        _space?.Gather(_shown!);
        _space?.Project(_shown!);
    }
}
