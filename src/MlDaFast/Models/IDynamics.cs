using System.Numerics;

namespace MlDaFast;

/// <summary>
/// The right-hand side of dx/dt = f(x, u). Each vector holds one variable of several members, so the code reads like
/// the scalar formula. Implement it on a struct, which is then inlined, and keep it free of mutable state.
/// </summary>
public interface IDynamics
{
    /// <summary>Writes dx/dt to <paramref name="rates"/>. Lanes must not be mixed: some hold no member.</summary>
    void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates);
}
