using System.Numerics;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The complex Ginzburg–Landau equation on a periodic rectangle, Aₜ = A + (1 + ib)∇²A − (1 + ic)|A|²A, by the five-point
/// Laplacian and fourth-order Runge–Kutta. The defaults give defect turbulence. Point p holds A = u<i>p</i> + i v<i>p</i>.
/// </summary>
public sealed class GinzburgLandau : Model, ILocalModel, IResizableField
{
    private const double SpinUpTime = 60;

    private readonly Stencil _stencil;

    /// <summary>Describes the equation.</summary>
    /// <param name="width">The grid points along x.</param>
    /// <param name="height">The grid points along y.</param>
    /// <param name="b">The linear dispersion.</param>
    /// <param name="c">The nonlinear dispersion. Plane waves are unstable where 1 + bc is negative.</param>
    /// <param name="spacing">The distance between grid points.</param>
    /// <param name="timeStep">The model time between two rows.</param>
    /// <param name="substeps">The Runge–Kutta steps in one row. Keep each below spacing² / (4 √(1 + b²)).</param>
    /// <exception cref="ArgumentException">A side has fewer than 3 points, or another value is out of range.</exception>
    public GinzburgLandau(
        int width = 32, int height = 32, double b = 1, double c = -1.5, double spacing = 1, double timeStep = 0.125, int substeps = 1)
        : this(new Grid(Require.AtLeast(width, 3), Require.AtLeast(height, 3), fields: 2, uniform: true), timeStep, substeps)
    {
        Stencil stencil = _stencil = new(width, Require.Finite(b), Require.Finite(c), Require.Positive(spacing));
        Dynamics = new CodeDynamics<Timeless<Law>>(new(new(Grid!, stencil)), Dimension, inputCount: 0, usesTime: false)
        {
            UsualStep = 0.125,
            WholeRows = setup => new StencilStepper<Stencil>(setup, stencil),
        };
    }

    private GinzburgLandau(Grid grid, double timeStep, int substeps)
        : base(grid.Variables, timeStep, inputCount: 0, grid, substeps)
    {
    }

    int ILocalModel.Reach => 4 * Integrator!.Substeps;

    internal override Dynamics? Dynamics { get; }

    /// <inheritdoc/>
    public override string VariableName(int variable) => $"{(variable % 2 == 0 ? 'u' : 'v')}{variable / 2}";

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0)
    {
        SpinUp.Scatter(this, state, seed, mean: 0, deviation: 0.3);
        SpinUp.Run(With(Grid!.Height, SpinUpTime, SpinUp.Steps(SpinUpTime, TimeStep / Integrator!.Substeps, 0.125)), state);
        Traits.Clamp(state);
    }

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => Integrate(members, backend);

    Model ILocalModel.Resize(int slices) => With(slices, TimeStep, Integrator!.Substeps);

    Model IResizableField.OnGrid(int width, int height) =>
        new GinzburgLandau(width, height, _stencil.B, _stencil.C, _stencil.Spacing, TimeStep, Integrator!.Substeps);

    private GinzburgLandau With(int height, double timeStep, int substeps) =>
        new(_stencil.Width, height, _stencil.B, _stencil.C, _stencil.Spacing, timeStep, substeps);

    private readonly struct Law(Grid grid, Stencil constants) : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            for (int point = 0; point < state.Length / 2; point++)
            {
                Vector<double> u = state[2 * point];
                Vector<double> v = state[2 * point + 1];
                Vector<double> curvatureU = Laplacian(state, point, field: 0);
                Vector<double> curvatureV = Laplacian(state, point, field: 1);
                Vector<double> power = u * u + v * v;
                rates[2 * point] = u + (curvatureU - constants.B * curvatureV) - power * (u - constants.C * v);
                rates[2 * point + 1] = v + (curvatureV + constants.B * curvatureU) - power * (v + constants.C * u);
            }
        }

        private Vector<double> Laplacian(ReadOnlySpan<Vector<double>> state, int point, int field)
        {
            (int y, int x) = Math.DivRem(point, grid.Width);
            Vector<double> sides = state[grid.VariableAt(x - 1, y, field)] + state[grid.VariableAt(x + 1, y, field)];
            Vector<double> ends = state[grid.VariableAt(x, y - 1, field)] + state[grid.VariableAt(x, y + 1, field)];
            return (sides + ends - 4 * state[2 * point + field]) / (constants.Spacing * constants.Spacing);
        }
    }

    private readonly unsafe record struct Stencil(int Width, double B, double C, double Spacing) : IStencil
    {
        public static int Before => 1;

        public static int After => 1;

        public int SliceVariables => 2 * Width;

        [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
        public void Evaluate<T, TStage>(double* values, nint start, nint end, nint lanes, RungeKuttaStage<T, TStage> stage)
            where T : unmanaged, ILanes<T>
            where TStage : struct, IConstant
        {
            T diffusion = T.Of(1 / (Spacing * Spacing));
            T dispersion = T.Of(B / (Spacing * Spacing));
            T minusFour = T.Of(-4);
            T minusC = T.Of(-C);
            T one = T.Of(1);
            nint point = 2 * lanes, row = Width * point;
            for (nint rowStart = start; rowStart < end; rowStart += row)
            {
                for (nint x = 0; x < row; x += point)
                {
                    nint left = x == 0 ? row - point : -point, right = x + point == row ? point - row : point;
                    for (nint at = rowStart + x, last = at + lanes; at < last; at += T.Count)
                    {
                        double* real = values + at, imaginary = real + lanes;
                        T u = T.Load(real), v = T.Load(imaginary);
                        T curvatureU = T.MultiplyAdd(minusFour, u, Around<T>(real, left, right, row));
                        T curvatureV = T.MultiplyAdd(minusFour, v, Around<T>(imaginary, left, right, row));
                        T power = T.MultiplyAdd(u, u, v * v);
                        T growth = one - power;
                        T turning = minusC * power;
                        T rateU = T.MultiplyAdd(growth, u, diffusion * curvatureU) - T.MultiplyAdd(turning, v, dispersion * curvatureV);
                        T rateV = T.MultiplyAdd(growth, v, diffusion * curvatureV) + T.MultiplyAdd(turning, u, dispersion * curvatureU);
                        stage.Take(at, rateU);
                        stage.Take(at + lanes, rateV);
                    }
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Around<T>(double* centre, nint left, nint right, nint row)
            where T : unmanaged, ILanes<T> =>
            T.Load(centre + left) + T.Load(centre + right) + (T.Load(centre - row) + T.Load(centre + row));
    }
}
