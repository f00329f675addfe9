using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>The dense solves on our own kernels, at the vector width <typeparamref name="T"/>.</summary>
/// <param name="winograd">Whether wide Gram updates use <see cref="WinogradTile"/>, which needs eight lanes.</param>
internal sealed unsafe class SimdSolver<T>(bool winograd = false) : DenseSolver
    where T : unmanaged, ILanes<T>
{
    /// <summary>In narrower matrices, balancing the columns costs more than the tile saves.</summary>
    private const int LeastWinogradSize = 96;

    public override string Name => "simd";

    public override int WorkspaceLength(int size, int threads)
    {
        // Either a block of rows in strips, or one strip of right-hand sides a thread;
        // each strip has spare lines, and one more aligns them.
        long packed = (long)AlignedBuffer.Pad(size) * (Gram.BlockRows + Strips<T>.Spare / T.Count);
        long solves = threads * ((long)size * T.Count + Strips<T>.Spare);
        return Require.ArrayLength(Math.Max(packed, solves) + AlignedBuffer.Line);
    }

    internal override void StartGram(
        ReadOnlySpan<double> rows, int size, Span<double> gram, Span<double> workspace, int threads, BackgroundWork? background)
    {
        fixed (double* source = rows, target = gram, scratch = workspace)
            Gram.Add<T>(source, rows.Length / size, size, target, scratch, winograd && size >= LeastWinogradSize, threads, background);
    }

    protected override void AddGramCore(ReadOnlySpan<double> rows, int size, Span<double> gram, Span<double> workspace, int threads) =>
        StartGram(rows, size, gram, workspace, threads, background: null);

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
