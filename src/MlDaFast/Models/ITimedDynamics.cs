using System.Numerics;

namespace MlDaFast;

/// <summary>The right-hand side of dx/dt = f(x, u, t): <see cref="IDynamics"/> for a system that depends on the time.</summary>
public interface ITimedDynamics
{
    /// <summary>Writes dx/dt to <paramref name="rates"/>. Each lane has its own time. Lanes must not be mixed.</summary>
    void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Vector<double> time, Span<Vector<double>> rates);
}
