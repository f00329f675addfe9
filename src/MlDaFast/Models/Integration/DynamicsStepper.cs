using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Where one vector of members begins in the first row of the <see cref="SubstepPlan"/> and of the interval's values.</summary>
internal readonly unsafe struct MemberView(double* plan, double* interval)
{
    public readonly double* Plan = plan;
    public readonly double* Interval = interval;

    public static MemberView operator +(MemberView view, nint members) => new(view.Plan + members, view.Interval + members);
}

/// <summary>What the integrators across lanes share: each member's interval and inputs, the bounds, and the accumulators.</summary>
internal abstract unsafe class DynamicsStepper : LaneGroupStepper
{
    private readonly StepInterval _wholeRow;
    private readonly TraitTable _traits;
    private readonly bool _usesTime;
    private readonly int _movingInputs;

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

    protected int[] Bounded => _traits.Bounded;

    /// <summary>The first member of the step that is under way.</summary>
    protected MemberView FirstMember { get; private set; }

    protected sealed override void StepCore(Ensemble states, Ensemble? inputs)
    {
        if (_wholeRow.Inputs is { } held)
            inputs!.Padded.CopyTo(held.Padded);

        AdvanceCore(states, _wholeRow);
    }

    protected sealed override void AdvanceCore(Ensemble states, StepInterval interval)
    {
        Plan.Update(interval.Length);
        fixed (double* values = interval.Values)
        {
            FirstMember = new(Plan.Values, values);
            StepGroups(states);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected T Planned<T>(SubstepPlan.Row row, MemberView at)
        where T : unmanaged, ILanes<T> => T.Load(at.Plan + (int)row * Stride);

    /// <summary>A mask of the members that have a substep of this number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected T IsUnderWay<T>(T substep, MemberView at)
        where T : unmanaged, ILanes<T> => T.LessThan(substep, Planned<T>(SubstepPlan.Row.Count, at));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected T Clamp<T>(T value, nint variable)
        where T : unmanaged, ILanes<T> =>
        IsBounded ? T.AtMost(T.AtLeast(value, T.Of(_traits.Lowest[variable])), T.Of(_traits.Highest[variable])) : value;

    /// <summary>Copies one vector of members into the workspace: the state to both places, and the inputs to the sources.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Begin<T>(double* states, MemberView at, double* state, double* sources, nint width)
        where T : unmanaged, ILanes<T>
    {
        nint stride = Stride;
        bool isPlain = _traits.IsPlain;
        for (nint variable = 0, count = Dimension; variable < count; variable++, states += stride, state += width, sources += width)
        {
            T value = T.Load(states);
            if (!isPlain)
                value = variable < _traits.FirstAccumulator ? Clamp(value, variable) : T.Of(0);

            value.Store(state);
            value.Store(sources);
        }

        double* input = at.Interval + StepInterval.ClockRows * stride;
        for (int left = Model.InputCount; left > 0; left--, input += stride, sources += width)
            T.Load(input).Store(sources);
    }

    /// <summary>Sets the inputs that move, and the time, as they are when a share of a substep has passed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Force<T>(T substep, T within, MemberView at, double* sources, nint width)
        where T : unmanaged, ILanes<T>
    {
        T each = Planned<T>(SubstepPlan.Row.Share, at);
        T share = (substep + within) * each;
        if (_usesTime)
        {
            T inset = T.MultiplyAdd(T.Of(-2 * SubstepPlan.Inset), within, T.Of(SubstepPlan.Inset)) * each;
            T time = T.MultiplyAdd(share + inset, Planned<T>(SubstepPlan.Row.Length, at), T.Load(at.Interval));
            time.Store(sources + (Dimension + Model.InputCount) * width);
        }

        double* inputs = at.Interval + StepInterval.ClockRows * Stride;
        for (nint input = 0; input < _movingInputs; input++)
        {
            double* powers = inputs + (2 * Model.InputCount + StepInterval.CurvePowers * input) * Stride;
            T slope = T.MultiplyAdd(T.MultiplyAdd(T.Load(powers + 2 * Stride), share, T.Load(powers + Stride)), share, T.Load(powers));
            T.MultiplyAdd(slope, share, T.Load(inputs + input * Stride)).Store(sources + (Dimension + input) * width);
        }
    }

    /// <summary>Copies one vector of members back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void End<T>(double* states, MemberView at, double* state, nint width)
        where T : unmanaged, ILanes<T>
    {
        for (nint variable = 0, count = Dimension, stride = Stride; variable < count; variable++)
            T.Load(state + variable * width).Store(states + variable * stride);

        foreach (int variable in _traits.Averaged)
        {
            T length = Planned<T>(SubstepPlan.Row.Length, at);
            (T.LessThan(T.Of(0), length) & (T.Load(state + variable * width) / length)).Store(states + variable * Stride);
        }
    }
}
