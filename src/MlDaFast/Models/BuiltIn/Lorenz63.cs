using System.Numerics;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Lorenz's (1963) convection model: ẋ = a(y − x), ẏ = bx − y − xz, ż = xy − cz, stepped by fourth-order Runge–Kutta.</summary>
public sealed class Lorenz63 : Model
{
    private const double SpinUpTime = 30;

    private readonly Law _law;

    /// <summary>Describes the system, with <paramref name="substeps"/> Runge–Kutta steps in each row.</summary>
    /// <exception cref="ArgumentException">A parameter is not finite, or the time step or the substeps are not above zero.</exception>
    public Lorenz63(double a = 10, double b = 28, double c = 8.0 / 3, double timeStep = 0.01, int substeps = 1)
        : base(3, timeStep, inputCount: 0, grid: null, substeps)
    {
        Law law = _law = new(Require.Finite(a), Require.Finite(b), Require.Finite(c));
        Dynamics = new CodeDynamics<Timeless<Law>>(new(law), Dimension, inputCount: 0, usesTime: false)
        {
            UsualStep = 0.01,
            WholeRows = setup =>
                Lanes512.IsSupported ? new RegisterStepper<Lanes512>(setup, law) : new RegisterStepper<PortableLanes>(setup, law),
        };
    }

    internal override Dynamics Dynamics { get; }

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
        state[2] += _law.B;
        int steps = SpinUp.Steps(SpinUpTime, TimeStep / Integrator!.Substeps, 0.01);
        SpinUp.Run(new Lorenz63(_law.A, _law.B, _law.C, SpinUpTime, steps), state);
        Traits.Clamp(state);
    }

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => Integrate(members, backend);

    private readonly record struct Law(double A, double B, double C) : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            Vector<double> x = state[0];
            Vector<double> y = state[1];
            Vector<double> z = state[2];
            rates[0] = A * (y - x);
            rates[1] = B * x - y - x * z;
            rates[2] = x * y - C * z;
        }
    }

    /// <summary>The whole step stays in registers.</summary>
    private sealed unsafe class RegisterStepper<T>(StepperSetup setup, Law law) : WholeRowStepper(setup)
        where T : unmanaged, ILanes<T>
    {
        private readonly int _substeps = setup.Substeps;
        private readonly double _step = setup.Model.TimeStep / setup.Substeps;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void StepCore(Ensemble states, Ensemble? inputs)
        {
            T a = T.Of(law.A);
            T b = T.Of(law.B);
            T minusC = T.Of(-law.C);
            T whole = T.Of(_step);
            T half = T.Of(_step * 0.5);
            T third = T.Of(_step * (1.0 / 3));
            T sixth = T.Of(_step * (1.0 / 6));
            nint stride = states.Stride;
            fixed (double* values = states)
            {
                for (double* at = values, end = values + Members; at < end; at += T.Count)
                {
                    var state = new Point(T.Load(at), T.Load(at + stride), T.Load(at + 2 * stride));
                    for (int substep = _substeps; substep > 0; substep--)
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
