using System.Runtime.CompilerServices;

namespace MlDaFast;

/// <summary>The one best forecast: the run from the analysis mean, shown with the forecaster's carry-over.</summary>
internal sealed class PointRun(Forecaster source) : ForecastRun(source.Model, 1, source.Filter.Setup.Backend)
{
    private readonly CarryOver? _carryOver = source.CarryOver;
    private readonly Ensemble? _shifted = source.CarryOver is null ? null : new(source.Model.Dimension, 1);
    private bool _isShifted;

    public override Ensemble States => _isShifted ? _shifted! : base.States;

    public override void Start()
    {
        ResetClock();
        _isShifted = false;
        States.Fill(source.Filter.Mean);
        Memory?.CopyFrom(source.Memory!);
    }

    /// <summary>Copies out the forecast at the last lead; false if it is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGetState(Span<double> state)
    {
        ReadOnlySpan<double> values = States.Padded;
        bool isFinite = true;
        for (int variable = 0; variable < state.Length; variable++)
        {
            state[variable] = values[variable * AlignedBuffer.Line];
            isFinite &= double.IsFinite(state[variable]);
        }

        return HoldsEverywhere(isFinite);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override void Step()
    {
        CountInterval();
        Stepper.Advance(base.States, Interval);
        if (_carryOver is not null)
            Shift(_carryOver);
    }

    private void Shift(CarryOver carryOver)
    {
        _isShifted = carryOver.Reaches(Lead, source.RecentErrors!);
        if (!_isShifted)
            return;

        base.States.CopyTo(_shifted!);
        carryOver.Shift(_shifted!, Lead, Interval, source.RecentErrors!);
        source.Filter.Space?.Clamp(_shifted!);
    }
}
