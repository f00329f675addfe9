using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Lorenz's (1963) convection model: ẋ = a(y − x), ẏ = bx − y − xz, ż = xy − cz, stepped by fourth-order Runge–Kutta.</summary>
public sealed class Lorenz63 : Model
{
    private const double SpinUpTime = 30;

    private readonly double _a, _b, _c;
    private readonly int _substeps;

    /// <summary>Describes the system, with <paramref name="substeps"/> Runge–Kutta steps in each row.</summary>
    /// <exception cref="ArgumentException">A parameter is not finite, or the time step or the substeps are not above zero.</exception>
    public Lorenz63(double a = 10, double b = 28, double c = 8.0 / 3, double timeStep = 0.01, int substeps = 1)
        : base(3, timeStep) =>
            (_a, _b, _c, _substeps) = (Require.Finite(a), Require.Finite(b), Require.Finite(c), Require.AtLeast(substeps, 1));

    /// <inheritdoc/>
    public override string VariableName(int variable) => variable switch
    {
        0 => "x",
        1 => "y",
        2 => "z",
        _ => throw new ArgumentOutOfRangeException(nameof(variable)),
    };

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0)
    {
        SpinUp.Scatter(this, state, seed, mean: 0, deviation: 5);
        state[2] += _b;
        SpinUp.Run(new Lorenz63(_a, _b, _c, SpinUpTime, SpinUp.Steps(SpinUpTime, TimeStep / _substeps, 0.01)), state);
    }

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) =>
        backend is { IsReference: true } ? ReferenceRungeKutta.CreateStepper(this, members, _substeps, Rates)
        : Lanes512.IsSupported ? new RegisterStepper<Lanes512>(this, members) : new RegisterStepper<PortableLanes>(this, members);

    private void Rates(ReadOnlySpan<double> state, ReadOnlySpan<double> inputs, Span<double> rates)
    {
        (double x, double y, double z) = (state[0], state[1], state[2]);
        rates[0] = _a * (y - x);
        rates[1] = _b * x - y - x * z;
        rates[2] = x * y - _c * z;
    }

    /// <summary>The whole step stays in registers.</summary>
    private sealed unsafe class RegisterStepper<T>(Lorenz63 model, int members) : Stepper(model, members)
        where T : unmanaged, ILanes<T>
    {
        private readonly double _step = model.TimeStep / model._substeps;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void StepCore(Ensemble states, Ensemble? inputs)
        {
            T a = T.Of(model._a), b = T.Of(model._b), minusC = T.Of(-model._c);
            T whole = T.Of(_step), half = T.Of(_step * 0.5), third = T.Of(_step * (1.0 / 3)), sixth = T.Of(_step * (1.0 / 6));
            nint stride = states.Stride;
            fixed (double* values = states)
            {
                for (double* at = values, end = values + Members; at < end; at += T.Count)
                {
                    var state = new Point(T.Load(at), T.Load(at + stride), T.Load(at + 2 * stride));
                    for (int substep = model._substeps; substep > 0; substep--)
                    {
                        Point k1 = state.Rates(a, b, minusC);
                        Point k2 = state.Along(half, k1).Rates(a, b, minusC);
                        Point k3 = state.Along(half, k2).Rates(a, b, minusC);
                        Point k4 = state.Along(whole, k3).Rates(a, b, minusC);
                        state = state.Along(sixth, k1).Along(third, k2).Along(third, k3).Along(sixth, k4);
                    }

                    state.X.Store(at);
                    state.Y.Store(at + stride);
                    state.Z.Store(at + 2 * stride);
                }
            }
        }

        [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
        private readonly struct Point(T x, T y, T z)
        {
            public readonly T X = x, Y = y, Z = z;

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            public Point Rates(T a, T b, T minusC) => new(a * (Y - X), T.MultiplyAdd(X, b - Z, -Y), T.MultiplyAdd(X, Y, minusC * Z));

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            public Point Along(T time, Point slope) =>
                new(T.MultiplyAdd(time, slope.X, X), T.MultiplyAdd(time, slope.Y, Y), T.MultiplyAdd(time, slope.Z, Z));
        }
    }
}
