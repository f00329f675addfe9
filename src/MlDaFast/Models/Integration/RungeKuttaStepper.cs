using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary><see cref="Rates"/> on rows of any width, as a struct so that the call can be inlined.</summary>
internal unsafe interface IRowRates
{
    static abstract int Width { get; }

    void Evaluate(double* sources, double* results, int members);
}

internal readonly unsafe struct WideRates(Rates rates) : IRowRates
{
    public static int Width => Rates.Width;

    public void Evaluate(double* sources, double* results, int members) => rates.Evaluate(sources, results, members);
}

/// <summary>The classical Runge–Kutta method over any dynamics, with a member in each lane and each on its own interval.</summary>
internal sealed unsafe class RungeKuttaStepper<T, TRates> : DynamicsStepper<T>
    where T : unmanaged, ILanes<T>
    where TRates : struct, IRowRates
{
    private readonly TRates[] _rates;

    // Each has the state, the sum that becomes the next one, the rates, and then the sources, whose variables are the trial state.
    private readonly AlignedBuffer[] _workspaces;

    public RungeKuttaStepper(StepperSetup setup, Func<TRates> createRates)
        : base(setup, TRates.Width)
    {
        long length = (3L * setup.Model.Dimension + setup.SourceCount) * TRates.Width;
        _rates = [.. Enumerable.Range(0, Threads).Select(_ => createRates())];
        _workspaces = [.. Enumerable.Range(0, Threads).Select(_ => new AlignedBuffer(length))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void StepGroup(double* states, int first, int worker)
    {
        ref TRates rates = ref _rates[worker];
        int members = Math.Min(TRates.Width, Members - first);
        nint block = Dimension * TRates.Width;
        double* state = _workspaces[worker].Pointer;
        double* sources = state + 3 * block;
        for (nint lane = 0; lane < members; lane += T.Count)
            Begin(states + lane, first + lane, state + lane, sources + lane, TRates.Width);

        for (int substep = 0; substep < Plan.Most; substep++)
        {
            for (int stage = 0; stage < 4; stage++)
            {
                // The two middle stages are at the same time.
                if (IsForced && stage != 2)
                    Force(substep, stage == 0 ? 0 : stage == 1 ? 0.5 : 1, first, members, sources);

                rates.Evaluate(sources, state + 2 * block, members);
                for (nint lane = 0; lane < members; lane += T.Count)
                {
                    if (stage < 3)
                        MoveTrial(stage, first + lane, state + lane, block);
                    else
                        Finish(substep, first + lane, state + lane, block);
                }
            }
        }

        for (nint lane = 0; lane < members; lane += T.Count)
            End(states + lane, first + lane, state + lane, TRates.Width);
    }

    private void Force(int substep, double within, int first, int members, double* sources)
    {
        for (nint lane = 0; lane < members; lane += T.Count)
            Force(substep, T.Of(within), first + lane, sources + lane, TRates.Width);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveTrial(int stage, nint member, double* state, nint block)
    {
        T weight = Planned(stage == 0 ? SubstepPlan.Row.SixthStep : SubstepPlan.Row.ThirdStep, member);
        T reach = Planned(stage < 2 ? SubstepPlan.Row.HalfStep : SubstepPlan.Row.Step, member);
        nint sum = stage == 0 ? 0 : block;
        for (nint variable = 0; variable < Dimension; variable++, state += TRates.Width)
        {
            T rate = T.Load(state + 2 * block);
            Clamp(T.MultiplyAdd(reach, rate, T.Load(state)), variable).Store(state + 3 * block);
            T.MultiplyAdd(weight, rate, T.Load(state + sum)).Store(state + block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Finish(int substep, nint member, double* state, nint block)
    {
        T weight = Planned(SubstepPlan.Row.SixthStep, member);
        T count = Planned(SubstepPlan.Row.Count, member);
        bool isUneven = Plan.IsUneven;
        for (nint variable = 0; variable < Dimension; variable++, state += TRates.Width)
        {
            T next = Clamp(T.MultiplyAdd(weight, T.Load(state + 2 * block), T.Load(state + block)), variable);
            if (isUneven)
                next = T.Select(T.LessThan(T.Of(substep), count), next, T.Load(state));

            next.Store(state + 3 * block);
            next.Store(state);
        }
    }
}
