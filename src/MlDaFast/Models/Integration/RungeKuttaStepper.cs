using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>The classical Runge–Kutta method over any dynamics, with a member in each lane and each on its own interval.</summary>
internal sealed unsafe class RungeKuttaStepper<TLanes, TRates> : DynamicsStepper
    where TLanes : unmanaged, ILanes<TLanes>
    where TRates : struct, IRowRates
{
    private readonly TRates[] _rates;

    // The blocks of RungeKuttaRows, then the other sources. For a compiled substep they go on with its number, and its room to spill.
    private readonly AlignedBuffer[] _workspaces;
    private readonly nint _block;
    private readonly nint _counter;
    private readonly MachineKernel? _kernel;

    public RungeKuttaStepper(StepperSetup setup, Func<TRates> createRates)
        : base(setup, TRates.Width)
    {
        _block = Dimension * TRates.Width;
        _counter = 3 * _block + (nint)setup.SourceCount * TRates.Width;
        if (setup.Dynamics.Tape is { } tape && TLanes.Count == TracedLanes.Count)
            _kernel = tape.Compile((Model.Traits, setup.MovingInputs, Stride), () => TraceSubstep(new(tape)), _block);

        long length = _counter + TRates.Width + (_kernel?.SpillLength ?? 0);
        _rates = _kernel is null ? [.. Enumerable.Range(0, Threads).Select(_ => createRates())] : [];
        _workspaces = [.. Enumerable.Range(0, Threads).Select(_ => new AlignedBuffer(length))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void StepGroup(double* states, int first, int worker)
    {
        int members = Math.Min(TRates.Width, Members - first);
        double* state = _workspaces[worker].Pointer;
        MemberView at = FirstMember + first;
        for (nint lane = 0; lane < members; lane += TLanes.Count)
            Begin<TLanes>(states + lane, at + lane, state + lane, state + 3 * _block + lane, TRates.Width);

        for (int substep = 0; substep < Plan.Most; substep++)
        {
            if (_kernel is not null)
                RunKernel(_kernel, substep, state, at, members);
            else
                TakeSubstep(ref _rates[worker], TLanes.Of(substep), state, at, members, Plan.IsUneven);
        }

        for (nint lane = 0; lane < members; lane += TLanes.Count)
            End<TLanes>(states + lane, at + lane, state + lane, TRates.Width);
    }

    private void RunKernel(MachineKernel kernel, int substep, double* state, MemberView at, int members)
    {
        for (nint lane = 0; lane < members; lane += TLanes.Count)
        {
            TLanes.Of(substep).Store(state + _counter + lane);
            kernel.Run(state + lane, at.Plan + lane, at.Interval + lane, state + _counter + TRates.Width);
        }
    }

    private void TraceSubstep(TracedRates rates)
    {
        double* state = KernelTrace.First;
        for (nint row = 0; row < _block; row += TRates.Width)
            TracedLanes.Load(state + row).Store(state + 3 * _block + row);

        var at = new MemberView(KernelTrace.Second, KernelTrace.Third);
        TakeSubstep(ref rates, TracedLanes.Load(state + _counter), state, at, TracedLanes.Count, isUneven: true);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeSubstep<T, TEvaluated>(ref TEvaluated rates, T substep, double* state, MemberView at, int members, bool isUneven)
        where T : unmanaged, ILanes<T>
        where TEvaluated : struct, IRowRates
    {
        for (int stage = 0; stage < 4; stage++)
        {
            // The two middle stages are at the same time.
            if (IsForced && stage != 2)
                Force(substep, stage == 0 ? 0 : stage == 1 ? 0.5 : 1, state, at, members);

            rates.Evaluate(state + 3 * _block, state + 2 * _block, members);
            for (nint lane = 0; lane < members; lane += T.Count)
            {
                T weight = Planned<T>(stage is 0 or 3 ? SubstepPlan.Row.SixthStep : SubstepPlan.Row.ThirdStep, at + lane);
                T reach = Planned<T>(stage < 2 ? SubstepPlan.Row.HalfStep : SubstepPlan.Row.Step, at + lane);
                if (stage < 3)
                    RungeKuttaRows<TRates>.MoveTrial(state + lane, _block, stage == 0 ? 0 : _block, reach, weight);
                else if (isUneven)
                    RungeKuttaRows<TRates>.Finish(state + lane, _block, weight, IsUnderWay(substep, at + lane));
                else
                    RungeKuttaRows<TRates>.Finish(state + lane, _block, weight);
            }

            if (IsBounded)
                ClampTrial<T>(state, members, isNextState: stage == 3);
        }
    }

    private void Force<T>(T substep, double within, double* state, MemberView at, int members)
        where T : unmanaged, ILanes<T>
    {
        for (nint lane = 0; lane < members; lane += T.Count)
            Force(substep, T.Of(within), at + lane, state + 3 * _block + lane, TRates.Width);
    }

    private void ClampTrial<T>(double* state, int members, bool isNextState)
        where T : unmanaged, ILanes<T>
    {
        foreach (int variable in Bounded)
        {
            double* row = state + (nint)variable * TRates.Width;
            for (nint lane = 0; lane < members; lane += T.Count)
            {
                T value = Clamp(T.Load(row + 3 * _block + lane), variable);
                value.Store(row + 3 * _block + lane);
                if (isNextState)
                    value.Store(row + lane);
            }
        }
    }

    private readonly struct TracedRates(Tape tape) : IRowRates
    {
        public static int Width => Tape.Width;

        public void Evaluate(double* sources, double* results, int members) => tape.TraceRows(sources, results);
    }
}
