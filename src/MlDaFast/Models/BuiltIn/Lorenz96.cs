using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Lorenz's (1996) ring: ẋᵢ = (xᵢ₊₁ − xᵢ₋₂)xᵢ₋₁ − xᵢ + F, stepped by fourth-order Runge–Kutta.</summary>
public sealed class Lorenz96 : Model, ILocalModel
{
    private const double SpinUpTime = 10;

    private readonly double _forcing;
    private readonly int _substeps;

    /// <summary>
    /// Describes a ring of <paramref name="size"/> variables, with <paramref name="substeps"/> Runge–Kutta steps in each row.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// The size is below 4, the forcing is not finite, or the time step or the substeps are not above zero.
    /// </exception>
    public Lorenz96(int size = 40, double forcing = 8, double timeStep = 0.05, int substeps = 1)
        : base(Require.AtLeast(size, 4), timeStep, grid: new Grid(size, uniform: true)) =>
        (_forcing, _substeps) = (Require.Finite(forcing), Require.AtLeast(substeps, 1));

    int ILocalModel.Reach => 4 * Stencil.Before * _substeps;

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0)
    {
        // About the attractor's own mean and spread. A start near x = F passes through a surge that a long step may not survive.
        SpinUp.Scatter(this, state, seed, mean: _forcing / 4, deviation: Math.Sqrt(Math.Abs(_forcing)));
        int steps = SpinUp.Steps(SpinUpTime, TimeStep / _substeps, 0.05);
        var integrator = new StencilIntegrator<Stencil>(new(_forcing), Dimension, members: 1, stride: 1, SpinUpTime / steps, threads: 1);
        for (int step = 0; step < steps; step++)
            integrator.Step(state);
        SpinUp.RequireFinite(state);
    }

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => backend is { IsReference: true }
        ? ReferenceRungeKutta.CreateStepper(this, members, _substeps, Rates)
        : new StencilStepper<Stencil>(this, members, new(_forcing), _substeps, backend?.Threads ?? 1);

    Model ILocalModel.Resize(int slices) => new Lorenz96(slices, _forcing, TimeStep, _substeps);

    private void Rates(ReadOnlySpan<double> x, ReadOnlySpan<double> inputs, Span<double> rates)
    {
        int n = x.Length;
        for (int i = 0; i < n; i++)
            rates[i] = (x[(i + 1) % n] - x[(i + n - 2) % n]) * x[(i + n - 1) % n] - x[i] + _forcing;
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
