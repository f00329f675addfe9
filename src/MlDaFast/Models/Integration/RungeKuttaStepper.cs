using System.Numerics;
using System.Runtime.CompilerServices;

namespace MlDaFast;

/// <summary>Runge–Kutta over any <see cref="IDynamics"/>, with a member in each lane.</summary>
internal sealed unsafe class RungeKuttaStepper<TDynamics> : LaneGroupStepper
    where TDynamics : IDynamics
{
    private readonly TDynamics _dynamics;
    private readonly int _substeps;
    private readonly AlignedBuffer[] _workspaces;

    public RungeKuttaStepper(Model model, int members, TDynamics dynamics, int substeps, int threads)
        : base(model, members, Vector<double>.Count, threads)
    {
        (_dynamics, _substeps) = (dynamics, substeps);
        long length = (4L * model.Dimension + model.InputCount) * Vector<double>.Count;
        _workspaces = [.. Enumerable.Range(0, Threads).Select(_ => new AlignedBuffer(length))];
    }

    protected override void StepGroup(double* states, double* inputs, int worker)
    {
        int count = Model.Dimension, inputCount = Model.InputCount;
        fixed (double* workspace = _workspaces[worker])
        {
            Vector<double>* state = (Vector<double>*)workspace, held = state + 4 * (nint)count;
            for (int i = 0; i < count; i++)
                state[i] = Vector.Load(states + i * Stride);
            for (int i = 0; i < inputCount; i++)
                held[i] = Vector.Load(inputs + i * Stride);
            for (int substep = 0; substep < _substeps; substep++)
                Advance(state, count, new(held, inputCount), Model.TimeStep / _substeps);
            for (int i = 0; i < count; i++)
                state[i].Store(states + i * Stride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance(Vector<double>* state, int count, ReadOnlySpan<Vector<double>> inputs, double step)
    {
        Vector<double>* trial = state + count, rates = trial + count, next = rates + count;
        for (int stage = 0; stage < 4; stage++)
        {
            _dynamics.Evaluate(new(stage == 0 ? state : trial, count), inputs, new(rates, count));
            Vector<double> weight = Vector.Create(stage is 0 or 3 ? step / 6 : step / 3), reach = Vector.Create(stage < 2 ? step / 2 : step);
            Vector<double>* sum = stage == 0 ? state : next, destination = stage == 3 ? state : next;
            for (int i = 0; i < count; i++)
            {
                trial[i] = Vector.MultiplyAddEstimate(reach, rates[i], state[i]);
                destination[i] = Vector.MultiplyAddEstimate(weight, rates[i], sum[i]);
            }
        }
    }
}
