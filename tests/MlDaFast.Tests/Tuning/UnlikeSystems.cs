using System.Numerics;

namespace MlDaFast.Tests.Tuning;

/// <summary>A true system, a model that lacks one of its effects, and sensors that see part of the state.</summary>
internal sealed record UnlikeSystem(Model Truth, Model Model, Measurement Measurement, int TrainingRows, int Leads);

/// <summary>Problems unlike the paper's, on which training must work with no settings.</summary>
internal static class UnlikeSystems
{
    /// <summary>Rössler's system, with variables of sizes 10⁻⁵, 10 and 10⁶. The model's first variable lacks a saturating drag.</summary>
    public static UnlikeSystem MixedUnits { get; } = new(
        Integrate(new Rossler(Drag: 0.25), [1e-6, 1, 1e4], 0.1), Integrate(new Rossler(Drag: 0), [1e-6, 1, 1e4], 0.1),
        Measurement.Of([0], 1e-7), 6000, 1500);

    /// <summary>
    /// Lorenz's 1984 circulation, two variables measured to six digits. The model's thermal forcing does not vary with the wind.
    /// </summary>
    public static UnlikeSystem PreciseSensors { get; } = new(
        Integrate(new Circulation(Feedback: 0.2), [1, 1, 1], 0.05), Integrate(new Circulation(Feedback: 0), [1, 1, 1], 0.05),
        Measurement.Of([0, 1], 1e-6), 4000, 1200);

    /// <summary>A pendulum that swings itself out, its angle measured. The model is too long, and knows no air drag.</summary>
    public static UnlikeSystem DecayingPendulum { get; } = new(
        Integrate(new Pendulum(Stiffness: 9.81, AirDrag: 0.004), [2.5, 0], 0.05),
        Integrate(new Pendulum(Stiffness: 9.3, AirDrag: 0), [2, 0], 0.05), Measurement.Of([0], 0.01), 2000, 600);

    private static RungeKuttaModel<T> Integrate<T>(T dynamics, double[] start, double timeStep)
        where T : IDynamics => new(dynamics, start, timeStep, substeps: 2);

    private readonly record struct Rossler(double Drag) : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            (Vector<double> x, Vector<double> y, Vector<double> z) = (1e6 * state[0], state[1], 1e-5 * state[2]);
            rates[0] = 1e-6 * (-y - z - Drag * x / Vector.SquareRoot(Vector.Create(25.0) + x * x));
            rates[1] = x + 0.25 * y;
            rates[2] = 1e5 * (Vector.Create(0.2) + z * (x - Vector.Create(5.7)));
        }
    }

    private readonly record struct Circulation(double Feedback) : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            (Vector<double> wind, Vector<double> cosine, Vector<double> sine) = (state[0], state[1], state[2]);
            rates[0] = Vector.Create(2.0) + Feedback * Vector.Sin(2 * wind) - cosine * cosine - sine * sine - 0.25 * wind;
            rates[1] = wind * cosine - 4 * wind * sine - cosine + Vector<double>.One;
            rates[2] = 4 * wind * cosine + wind * sine - sine;
        }
    }

    private readonly record struct Pendulum(double Stiffness, double AirDrag) : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            rates[0] = state[1];
            rates[1] = -Stiffness * Vector.Sin(state[0]) - 0.01 * state[1] - AirDrag * state[1] * Vector.Abs(state[1]);
        }
    }
}
