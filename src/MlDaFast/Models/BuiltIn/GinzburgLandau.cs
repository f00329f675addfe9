using System.Numerics;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The complex Ginzburg–Landau equation on a periodic rectangle, Aₜ = A + (1 + ib)∇²A − (1 + ic)|A|²A, by the five-point
/// Laplacian and fourth-order Runge–Kutta. The defaults give defect turbulence. Point p holds A = u<i>p</i> + i v<i>p</i>.
/// </summary>
public sealed class GinzburgLandau : Model, ILocalModel
{
    private const double SpinUpTime = 60;

    private readonly Stencil _stencil;
    private readonly int _substeps;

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
        : this(new Grid(Require.AtLeast(width, 3), Require.AtLeast(height, 3), fields: 2, uniform: true), timeStep) =>
        (_stencil, _substeps) = (new(width, Require.Finite(b), Require.Finite(c), Require.Positive(spacing)), Require.AtLeast(substeps, 1));

    private GinzburgLandau(Grid grid, double timeStep)
        : base(grid.Variables, timeStep, grid: grid)
    {
    }

    int ILocalModel.Reach => 4 * _substeps;

    /// <inheritdoc/>
    public override string VariableName(int variable) => $"{(variable % 2 == 0 ? 'u' : 'v')}{variable / 2}";

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0)
    {
        SpinUp.Scatter(this, state, seed, mean: 0, deviation: 0.3);
        SpinUp.Run(With(Grid!.Height, SpinUpTime, SpinUp.Steps(SpinUpTime, TimeStep / _substeps, 0.125)), state);
    }

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => backend is { IsReference: true }
        ? ReferenceRungeKutta.CreateStepper(this, members, _substeps, Rates)
        : new StencilStepper<Stencil>(this, members, _stencil, _substeps, backend?.Threads ?? 1);

    Model ILocalModel.Resize(int slices) => With(slices, TimeStep, _substeps);

    private GinzburgLandau With(int height, double timeStep, int substeps) =>
        new(_stencil.Width, height, _stencil.B, _stencil.C, _stencil.Spacing, timeStep, substeps);

    private void Rates(ReadOnlySpan<double> state, ReadOnlySpan<double> inputs, Span<double> rates)
    {
        Complex At(ReadOnlySpan<double> values, int x, int y) => new(values[Grid!.VariableAt(x, y, 0)], values[Grid.VariableAt(x, y, 1)]);

        for (int point = 0; point < Dimension / 2; point++)
        {
            (int y, int x) = Math.DivRem(point, _stencil.Width);
            Complex a = At(state, x, y);
            Complex laplacian = (At(state, x - 1, y) + At(state, x + 1, y) + At(state, x, y - 1) + At(state, x, y + 1) - 4 * a) / (_stencil.Spacing * _stencil.Spacing);
            Complex rate = a + new Complex(1, _stencil.B) * laplacian - new Complex(1, _stencil.C) * a * Complex.Conjugate(a) * a;
            (rates[2 * point], rates[2 * point + 1]) = (rate.Real, rate.Imaginary);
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
            T diffusion = T.Of(1 / (Spacing * Spacing)), dispersion = T.Of(B / (Spacing * Spacing)), minusFour = T.Of(-4), minusC = T.Of(-C),
                one = T.Of(1);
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
                        T curvatureU = T.MultiplyAdd(
                            minusFour, u, T.Load(real + left) + T.Load(real + right) + (T.Load(real - row) + T.Load(real + row)));
                        T curvatureV = T.MultiplyAdd(minusFour, v, T.Load(imaginary + left) + T.Load(imaginary + right) + (T.Load(imaginary - row) + T.Load(imaginary + row)));
                        T power = T.MultiplyAdd(u, u, v * v), growth = one - power, turning = minusC * power;
                        stage.Take(at, T.MultiplyAdd(growth, u, diffusion * curvatureU) - T.MultiplyAdd(turning, v, dispersion * curvatureV));
                        stage.Take(
                            at + lanes, T.MultiplyAdd(growth, v, diffusion * curvatureV) + T.MultiplyAdd(turning, u, dispersion * curvatureU));
                    }
                }
            }
        }
    }
}
