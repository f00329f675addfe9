using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>What the integrators across lanes share: each member's interval and inputs, the bounds, and the accumulators.</summary>
internal abstract unsafe class DynamicsStepper<T> : LaneGroupStepper
    where T : unmanaged, ILanes<T>
{
    private readonly StepInterval _wholeRow;
    private readonly TraitTable _traits;
    private readonly bool _usesTime;
    private readonly int _movingInputs;
    private double* _start;
    private double* _inputs;
    private double* _curve;

    /// <param name="setup">What is stepped.</param>
    /// <param name="width">The members in a group, and the doubles in each row of its workspace.</param>
    protected DynamicsStepper(StepperSetup setup, int width)
        : base(setup.Model, setup.Members, width, setup.Backend.Threads, keepsBounds: true)
    {
        _wholeRow = new StepInterval(setup.Model, setup.Members);
        _traits = setup.Model.Traits;
        _usesTime = setup.Dynamics.UsesTime;
        _movingInputs = setup.MovingInputs;
        Plan = new SubstepPlan(setup);
        Dimension = setup.Model.Dimension;
        IsForced = setup.IsForced;
        IsBounded = _traits.Bounded.Length > 0;
    }

    protected SubstepPlan Plan { get; }

    protected nint Dimension { get; }

    protected bool IsForced { get; }

    protected bool IsBounded { get; }

    protected sealed override void StepCore(Ensemble states, Ensemble? inputs) => Run(states, _wholeRow, inputs);

    protected sealed override void AdvanceCore(Ensemble states, StepInterval interval) => Run(states, interval, interval.Inputs);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected T Planned(SubstepPlan.Row row, nint member) => T.Load(Plan.Values + (int)row * Stride + member);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected T Clamp(T value, nint variable) =>
        IsBounded ? T.AtMost(T.AtLeast(value, T.Of(_traits.Lowest[variable])), T.Of(_traits.Highest[variable])) : value;

    /// <summary>Copies one vector of members into the workspace: the state to both places, and the inputs after the sources' copy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Begin(double* states, nint member, double* state, double* sources, nint width)
    {
        for (nint variable = 0; variable < Dimension; variable++)
        {
            T value = variable < _traits.FirstAccumulator ? Clamp(T.Load(states + variable * Stride), variable) : T.Of(0);
            value.Store(state + variable * width);
            value.Store(sources + variable * width);
        }

        for (nint input = 0; input < Model.InputCount; input++)
            T.Load(_inputs + input * Stride + member).Store(sources + (Dimension + input) * width);
    }

    /// <summary>Sets the inputs that move, and the time, as they are when a share of a substep has passed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Force(int substep, T within, nint member, double* sources, nint width)
    {
        T each = Planned(SubstepPlan.Row.Share, member);
        T share = (T.Of(substep) + within) * each;
        if (_usesTime)
        {
            T inset = T.MultiplyAdd(T.Of(-2 * SubstepPlan.Inset), within, T.Of(SubstepPlan.Inset)) * each;
            T time = T.MultiplyAdd(share + inset, Planned(SubstepPlan.Row.Length, member), T.Load(_start + member));
            time.Store(sources + (Dimension + Model.InputCount) * width);
        }

        for (nint input = 0; _curve is not null && input < _movingInputs; input++)
        {
            double* powers = _curve + 3 * input * Stride + member;
            T slope = T.MultiplyAdd(T.MultiplyAdd(T.Load(powers + 2 * Stride), share, T.Load(powers + Stride)), share, T.Load(powers));
            T.MultiplyAdd(slope, share, T.Load(_inputs + input * Stride + member)).Store(sources + (Dimension + input) * width);
        }
    }

    /// <summary>Copies one vector of members back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void End(double* states, nint member, double* state, nint width)
    {
        for (nint variable = 0; variable < Dimension; variable++)
            T.Load(state + variable * width).Store(states + variable * Stride);

        foreach (int variable in _traits.Averaged)
        {
            T length = Planned(SubstepPlan.Row.Length, member);
            (T.LessThan(T.Of(0), length) & (T.Load(state + variable * width) / length)).Store(states + variable * Stride);
        }
    }

    private void Run(Ensemble states, StepInterval interval, Ensemble? inputs)
    {
        Plan.Update(interval.Length);
        fixed (double* start = interval.Values, inputValues = inputs, curve = interval.Curve)
        {
            _start = start;
            _inputs = inputValues;
            _curve = curve;
            StepGroups(states);
        }
    }
}
