using System.Numerics;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Lorenz's (1996) ring: ẋᵢ = (xᵢ₊₁ − xᵢ₋₂)xᵢ₋₁ − xᵢ + F, stepped by fourth-order Runge–Kutta.</summary>
public sealed class Lorenz96 : Model, ILocalModel, IResizableField
{
    private const double SpinUpTime = 10;

    private readonly double _forcing;

    /// <summary>
    /// Describes a ring of <paramref name="size"/> variables, with <paramref name="substeps"/> Runge–Kutta steps in each row.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// The size is below 4, the forcing is not finite, or the time step or the substeps are not above zero.
    /// </exception>
    public Lorenz96(int size = 40, double forcing = 8, double timeStep = 0.05, int substeps = 1)
        : base(Require.AtLeast(size, 4), timeStep, inputCount: 0, new Grid(size, uniform: true), substeps)
    {
        _forcing = Require.Finite(forcing);
        Dynamics = new CodeDynamics<Timeless<Law>>(new(new(forcing)), size, inputCount: 0, usesTime: false)
        {
            UsualStep = 0.05,
            WholeRows = setup => new StencilStepper<Stencil>(setup, new(forcing)),
        };
    }

    int ILocalModel.Reach => 4 * Stencil.Before * Integrator!.Substeps;

    internal override Dynamics Dynamics { get; }

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0)
    {
        // About the attractor's own mean and spread. A start near x = F passes through a surge that a long step may not survive.
        SpinUp.Scatter(this, state, seed, mean: _forcing / 4, deviation: Math.Sqrt(Math.Abs(_forcing)));
        int steps = SpinUp.Steps(SpinUpTime, TimeStep / Integrator!.Substeps, 0.05);
        var integrator = new StencilIntegrator<Stencil>(new(_forcing), Dimension, members: 1, stride: 1, SpinUpTime / steps, threads: 1);
        for (int step = 0; step < steps; step++)
            integrator.Step(state);
        SpinUp.RequireFinite(state);
        Traits.Clamp(state);
    }

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => Integrate(members, backend);

    Model ILocalModel.Resize(int slices) => new Lorenz96(slices, _forcing, TimeStep, Integrator!.Substeps);

    Model IResizableField.OnGrid(int width, int height) => ((ILocalModel)this).Resize(width);

    private readonly struct Law(double forcing) : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            Vector<double> second = state[^2];
            Vector<double> previous = state[^1];
            for (int i = 0; i < state.Length; i++)
            {
                rates[i] = (state[i + 1 < state.Length ? i + 1 : 0] - second) * previous - state[i] + Vector.Create(forcing);
                second = previous;
                previous = state[i];
            }
        }
    }

    private readonly unsafe struct Stencil(double forcing) : IStencil
    {
        public static int Before => 2;

        public static int After => 1;

        public int SliceVariables => 1;

        [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
        public void Evaluate<T, TStage>(double* values, nint start, nint end, nint lanes, RungeKuttaStage<T, TStage> stage)
            where T : unmanaged, ILanes<T>
            where TStage : struct, IConstant
        {
            T force = T.Of(forcing);
            double* next = values + lanes, previous = values - lanes, second = previous - lanes;
            for (nint at = start; at < end; at += T.Count)
                stage.Take(at, T.MultiplyAdd(T.Load(next + at) - T.Load(second + at), T.Load(previous + at), force - T.Load(values + at)));
        }
    }
}
