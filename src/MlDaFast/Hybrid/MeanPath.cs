using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>
/// The way from one row's estimate to the next, at the pieces of a <see cref="ReservoirClock"/>: the model's own path, with what it misses
/// by the end shared out evenly. A straight line would err by more than the model does, so only a field, to save memory, takes one.
/// </summary>
internal sealed class MeanPath
{
    private readonly Model _model;
    private readonly double[]? _periods;
    private readonly Stepper? _stepper;
    private readonly Ensemble? _member;
    private readonly double[] _state;
    private readonly double[] _drift;
    private readonly double[] _inputs;
    private bool _hasPiece;

    public MeanPath(HybridLayout layout, Backend backend, bool followsModel)
    {
        _model = layout.Model;
        _periods = layout.Periods;
        _stepper = followsModel && !layout.Alone ? _model.CreateStepper(1, backend) : null;
        _member = _stepper is null ? null : new(_model.Dimension, 1);
        _state = new double[_model.Dimension];
        _drift = new double[_model.Dimension];
        _inputs = new double[_model.InputCount];
        Clock = new(_model, 1);
    }

    public ReservoirClock Clock { get; }

    /// <summary>The state at the start of the present piece.</summary>
    public ReadOnlySpan<double> State => _state;

    /// <summary>What the model misses in one time step.</summary>
    public ReadOnlySpan<double> Drift => _drift;

    /// <summary>The known inputs at the start of an interval's first member. The next call overwrites them.</summary>
    public ReadOnlySpan<double> InputsOf(StepInterval interval)
    {
        interval.Inputs?.GetMember(0, _inputs);
        return _inputs;
    }

    /// <summary>Writes the model's forecast over a one-member interval; false if it is not finite.</summary>
    public bool TryForecast(ReadOnlySpan<double> state, StepInterval interval, Span<double> forecast)
    {
        if (_stepper is null)
        {
            state.CopyTo(forecast);
        }
        else
        {
            _member!.SetMember(0, state);
            _stepper.Advance(_member, interval);
            _member.GetMember(0, forecast);
        }

        return _model.Domain.Sum(double.IsFinite(TensorPrimitives.SumOfSquares<double>(forecast)) ? 0 : 1) == 0;
    }

    /// <summary>Starts on a one-member interval; false if the model cannot cross it.</summary>
    public bool TryBegin(ReadOnlySpan<double> state, StepInterval interval, ReadOnlySpan<double> next)
    {
        if (!TryForecast(state, interval, _drift))
            return false;

        double share = _model.TimeStep / interval.Length[0];
        for (int variable = 0; variable < _drift.Length; variable++)
            _drift[variable] = share * StateSpace.Wrap(next[variable] - _drift[variable], _periods?[variable] ?? 0);

        state.CopyTo(_state);
        Clock.Begin(interval);
        _hasPiece = false;
        return true;
    }

    public bool MoveNext()
    {
        if (_hasPiece)
        {
            if (!TryForecast(_state, Clock.Piece, _state))
                return false;

            TensorPrimitives.MultiplyAdd(_drift, Clock.Piece.Length[0] / _model.TimeStep, _state, _state);
        }

        _hasPiece = Clock.MoveNext();
        return _hasPiece;
    }
}
