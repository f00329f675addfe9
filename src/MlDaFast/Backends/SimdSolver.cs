using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>The dense solves on our own kernels, at the vector width <typeparamref name="T"/>.</summary>
internal sealed unsafe class SimdSolver<T> : DenseSolver
    where T : unmanaged, ILanes<T>
{
    public override string Name => "simd";

    public override int WorkspaceLength(int size, int threads)
    {
        // Either a block of rows in strips, or one strip of right-hand sides a thread; each strip has a spare line, and one more aligns them.
        long packed = (long)AlignedBuffer.Pad(size) * (Gram.BlockRows + AlignedBuffer.Line / T.Count);
        long solves = threads * ((long)size * T.Count + AlignedBuffer.Line);
        return Require.ArrayLength(Math.Max(packed, solves) + AlignedBuffer.Line);
    }

    protected override void AddGramCore(ReadOnlySpan<double> rows, int size, Span<double> gram, Span<double> workspace, int threads)
    {
        fixed (double* source = rows, target = gram, scratch = workspace)
            Gram.Add<T>(source, rows.Length / size, size, target, scratch, threads);
    }

    protected override bool TryFactorCore(Span<double> matrix, int size, Span<double> workspace, int threads)
    {
        fixed (double* target = matrix, scratch = workspace)
            return Cholesky<T>.TryFactor(target, size, scratch, threads);
    }

    protected override void SolveCore(ReadOnlySpan<double> factor, int size, Span<double> rows, Span<double> workspace, int threads)
    {
        fixed (double* lower = factor, target = rows, scratch = workspace)
            Cholesky<T>.Solve(lower, size, target, rows.Length / size, scratch, threads);
    }
}
