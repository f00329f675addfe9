using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The stages of <see cref="RungeKuttaStepper{TLanes, TRates}"/> on whole rows, without its care for each member's interval,
/// which would be a fifth of the step of a few variables that are written in C#.
/// </summary>
internal sealed unsafe class SmallSystemStepper<TRates>(StepperSetup setup, TRates rates) : WholeRowStepper(setup)
    where TRates : struct, IRowRates
{
    private readonly AlignedBuffer _workspace = new((3L * setup.Model.Dimension + setup.SourceCount) * TRates.Width);
    private readonly double _step = setup.Model.TimeStep / setup.Substeps;
    private readonly int _substeps = setup.Substeps;
    private TRates _rates = rates;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        nint stride = states.Stride;
        nint block = (nint)Model.Dimension * TRates.Width;
        double* state = _workspace.Pointer;
        fixed (double* values = states, known = inputs)
        {
            for (int first = 0; first < Members; first += TRates.Width)
            {
                Copy(values + first, stride, state, TRates.Width, Model.Dimension);
                Copy(known + first, stride, state + 4 * block, TRates.Width, Model.InputCount);
                Copy(values + first, stride, state + 3 * block, TRates.Width, Model.Dimension);
                for (int substep = 0; substep < _substeps; substep++)
                    TakeSubstep(state, block);

                Copy(state, TRates.Width, values + first, stride, Model.Dimension);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(double* source, nint sourceStride, double* destination, nint destinationStride, int rows)
    {
        for (; rows > 0; rows--, source += sourceStride, destination += destinationStride)
            PortableLanes.Load(source).Store(destination);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeSubstep(double* state, nint block)
    {
        for (int stage = 0; stage < 4; stage++)
        {
            _rates.Evaluate(state + 3 * block, state + 2 * block, TRates.Width);
            var weight = PortableLanes.Of(stage is 0 or 3 ? _step / 6 : _step / 3);
            var reach = PortableLanes.Of(stage < 2 ? _step / 2 : _step);
            if (stage < 3)
                RungeKuttaRows<TRates>.MoveTrial(state, block, stage == 0 ? 0 : block, reach, weight);
            else
                RungeKuttaRows<TRates>.Finish(state, block, weight);
        }
    }
}
