using System.Numerics;
using MlDaFast;

namespace Embedding;

/// <summary>A steel beam between two magnets, shaken by a known force: Duffing's oscillator, which is chaotic.</summary>
internal readonly struct Beam(double friction, double drag) : IDynamics
{
    public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
    {
        Vector<double> position = state[0];
        Vector<double> speed = state[1];
        Vector<double> force = inputs[0];
        rates[0] = speed;
        rates[1] = force + position - position * position * position - friction * speed - drag * speed * Vector.Abs(speed);
    }
}
