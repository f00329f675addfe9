using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>The choice of kernels, threads and precision. It is immutable and safe to share.</summary>
public sealed class Backend
{
    private Backend(DenseSolver solver, int threads, Precision precision = Precision.Double)
    {
        Solver = solver;
        Threads = threads;
        Precision = precision;
    }

    /// <summary>Plain loops that read like the paper, and share no arithmetic with the fast kernels that they check.</summary>
    public static Backend Reference { get; } = new(new ReferenceSolver(), 1);

    /// <summary>The hand-written vector kernels, with nothing to install. It is the default everywhere.</summary>
    public static Backend Simd { get; } =
        new(Lanes512.IsSupported ? new SimdSolver<Lanes512>(WinogradTile.IsFaster) : new SimdSolver<PortableLanes>(), 1);

    /// <summary>A short name, such as <c>simd</c> or <c>mkl</c>.</summary>
    public string Name => Solver.Name;

    /// <summary>What does the Gram update and the Cholesky solve.</summary>
    public DenseSolver Solver { get; }

    /// <summary>The most threads that one call may use: 1 unless asked. Results do not depend on it.</summary>
    public int Threads { get; }

    /// <summary>The numbers that it computes with: double unless asked.</summary>
    public Precision Precision { get; }

    internal bool IsReference => ReferenceEquals(Solver, Reference.Solver);

    /// <summary>The vector kernels, with the dense solves done by <paramref name="solver"/>.</summary>
    public static Backend With(DenseSolver solver) => new(solver ?? throw new ArgumentNullException(nameof(solver)), 1);

    /// <summary>The same kernels on up to <paramref name="threads"/> threads.</summary>
    /// <exception cref="ArgumentException">The count is below 1.</exception>
    public Backend WithThreads(int threads)
    {
        Workers.Reserve(Require.AtLeast(threads, 1));
        return new(Solver, threads, Precision);
    }

    /// <summary>The same kernels in another precision. <see cref="Reference"/> computes in double whatever it is told.</summary>
    /// <exception cref="ArgumentException">There is no such precision.</exception>
    public Backend WithPrecision(Precision precision) =>
        new(Solver, Threads, Enum.IsDefined(precision) ? precision : throw new ArgumentOutOfRangeException(nameof(precision)));

    /// <inheritdoc/>
    public override string ToString() => Name;
}
