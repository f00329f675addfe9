using System.Numerics;
using System.Runtime.CompilerServices;

namespace MlDaFast;

/// <summary>
/// Lorenz's (1996) two-scale system: each of K slow variables drives J fast ones, which lie on a ring of their own.
/// The state is x0 … x(K−1), then y0 … y(KJ−1), so a <see cref="Lorenz96"/> of size K is an imperfect model of its first columns.
/// </summary>
/// <remarks>
/// ẋₖ = (xₖ₊₁ − xₖ₋₂)xₖ₋₁ − xₖ + F − (hc/b) Σ yⱼ, and ẏⱼ = cb (yⱼ₋₁ − yⱼ₊₂)yⱼ₊₁ − c yⱼ + (hc/b) xₖ, where k = ⌊j/J⌋.
/// </remarks>
public sealed class TwoScaleLorenz96 : Model
{
    private const double SpinUpTime = 5;

    private readonly Law _dynamics;

    /// <summary>Describes the system, by default with Lorenz's own parameters.</summary>
    /// <param name="size">The slow variables (K).</param>
    /// <param name="fastPerSlow">The fast variables for each slow one (J).</param>
    /// <param name="forcing">The forcing of the slow variables (F).</param>
    /// <param name="coupling">The strength of the coupling (h).</param>
    /// <param name="amplitudeRatio">How much larger the slow variables are (b).</param>
    /// <param name="speedRatio">How much faster the fast variables are (c).</param>
    /// <param name="timeStep">The model time between two rows.</param>
    /// <param name="substeps">The Runge–Kutta steps in one row. At the default parameters, keep each to 0.005 or less.</param>
    /// <exception cref="ArgumentException">There are fewer than 4 slow variables, or another value is out of range.</exception>
    public TwoScaleLorenz96(
        int size = 36, int fastPerSlow = 10, double forcing = 10, double coupling = 1, double amplitudeRatio = 10, double speedRatio = 10,
        double timeStep = 0.05, int substeps = 10)
        : base(Require.ArrayLength(Require.AtLeast(size, 4) * (1L + Require.AtLeast(fastPerSlow, 1))), timeStep, 0, null, substeps)
    {
        _dynamics = new(
            size,
            fastPerSlow,
            Require.Finite(forcing),
            Require.Finite(coupling),
            Require.Positive(amplitudeRatio),
            Require.Positive(speedRatio));
        Dynamics = new CodeDynamics<Timeless<Law>>(new(_dynamics), Dimension, inputCount: 0, usesTime: false)
        {
            UsualStep = 0.005,
            Reference = Rates,
        };
    }

    internal override Dynamics Dynamics { get; }

    /// <inheritdoc/>
    public override string VariableName(int variable) => variable < _dynamics.K ? $"x{variable}" : $"y{variable - _dynamics.K}";

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0)
    {
        SpinUp.Scatter(this, state, seed, mean: _dynamics.F / 4, deviation: Math.Sqrt(Math.Abs(_dynamics.F)));
        foreach (ref double fast in state[_dynamics.K..])
            fast *= 0.1 / _dynamics.B;

        int steps = SpinUp.Steps(SpinUpTime, TimeStep / Integrator!.Substeps, 0.005);
        SpinUp.Run(new RungeKuttaModel<Law>(_dynamics, state, SpinUpTime, steps), state);
        Traits.Clamp(state);
    }

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => Integrate(members, backend);

    private void Rates(ReadOnlySpan<double> sources, Span<double> rates)
    {
        (int slow, int perSlow, double f, double h, double b, double c) = _dynamics;
        ReadOnlySpan<double> x = sources[..slow];
        ReadOnlySpan<double> y = sources[slow..Dimension];
        for (int k = 0; k < slow; k++)
            rates[k] = (x[(k + 1) % slow] - x[(k + slow - 2) % slow]) * x[(k + slow - 1) % slow] - x[k] + f;
        for (int j = 0, n = y.Length; j < n; j++)
        {
            rates[j / perSlow] -= h * c / b * y[j];
            rates[slow + j] = c * b * (y[(j + n - 1) % n] - y[(j + 2) % n]) * y[(j + 1) % n] - c * y[j] + h * c / b * x[j / perSlow];
        }
    }

    private readonly record struct Law(int K, int J, double F, double H, double B, double C) : IDynamics
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            ReadOnlySpan<Vector<double>> x = state[..K], y = state[K..];
            Span<Vector<double>> fastRates = rates[K..];
            Vector<double> coupling = Vector.Create(H * C / B), advection = Vector.Create(C * B), damping = Vector.Create(C);

            // Each ring's neighbours slide along in registers.
            Vector<double> slowSecond = x[^2], slowPrevious = x[^1], previous = y[^1], current = y[0], next = y[1];
            for (int k = 0, j = 0; k < x.Length; k++)
            {
                Vector<double> drive = coupling * x[k], sum = default;
                for (int end = j + J; j < end; j++)
                {
                    Vector<double> second = y[j + 2 < y.Length ? j + 2 : j + 2 - y.Length];
                    fastRates[j] = Vector.MultiplyAddEstimate(advection * next, previous - second, drive - damping * current);
                    sum += current;
                    previous = current;
                    current = next;
                    next = second;
                }

                rates[k] = (x[k + 1 < x.Length ? k + 1 : 0] - slowSecond) * slowPrevious - x[k] + Vector.Create(F) - coupling * sum;
                slowSecond = slowPrevious;
                slowPrevious = x[k];
            }
        }
    }
}
