using MlDaFast.Kernels;

namespace MlDaFast.Tests;

/// <summary>The AVX-512 kernels as most processors run them, whichever this one chooses.</summary>
public sealed class PlainSolverTests : DenseSolverContract
{
    protected override DenseSolver Solver { get; } = new SimdSolver<Lanes512>(winograd: false);
}
