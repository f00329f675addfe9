using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The dense algebra of ridge regression. Matrices are row-major, and of a symmetric one only the lower triangle
/// has meaning: the upper may be overwritten with anything. Implementations are safe to share between threads.
/// </summary>
public abstract class DenseSolver
{
    /// <summary>The name that a backend on this solver reports.</summary>
    public abstract string Name { get; }

    /// <summary>
    /// The scratch doubles that any call needs for matrices of up to <paramref name="size"/> columns, whatever their rows.
    /// </summary>
    public virtual int WorkspaceLength(int size, int threads) => 0;

    /// <summary>Adds rowsᵀ × rows to the size × size matrix <paramref name="gram"/>; each row has <paramref name="size"/> values.</summary>
    /// <exception cref="ArgumentException">A span has the wrong length.</exception>
    public void AddGram(ReadOnlySpan<double> rows, int size, Span<double> gram, Span<double> workspace, int threads = 1)
    {
        Check(gram.Length, size, rows.Length, workspace.Length, threads);
        if (!rows.IsEmpty)
            AddGramCore(rows, size, gram, workspace, threads);
    }

    /// <summary>Replaces a symmetric matrix by its lower Cholesky factor.</summary>
    /// <returns>False if the matrix is not finite and positive definite; its contents are then lost.</returns>
    /// <exception cref="ArgumentException">A span has the wrong length.</exception>
    public bool TryFactor(Span<double> matrix, int size, Span<double> workspace, int threads = 1)
    {
        Check(matrix.Length, size, 0, workspace.Length, threads);
        return TryFactorCore(matrix, size, workspace, threads);
    }

    /// <summary>Replaces each row b of <paramref name="rows"/> by the x that solves factor × factorᵀ × x = b.</summary>
    /// <exception cref="ArgumentException">A span has the wrong length.</exception>
    public void Solve(ReadOnlySpan<double> factor, int size, Span<double> rows, Span<double> workspace, int threads = 1)
    {
        Check(factor.Length, size, rows.Length, workspace.Length, threads);
        if (!rows.IsEmpty)
            SolveCore(factor, size, rows, workspace, threads);
    }

    /// <summary>
    /// <see cref="AddGram"/> of at least one row, on memory that cannot move. It may leave the work running, once it has read the rows.
    /// </summary>
    internal virtual void StartGram(
        ReadOnlySpan<double> rows, int size, Span<double> gram, Span<double> workspace, int threads, BackgroundWork? background) =>
        AddGram(rows, size, gram, workspace, threads);

    /// <summary><see cref="AddGram"/>, with the lengths checked and at least one row.</summary>
    protected abstract void AddGramCore(ReadOnlySpan<double> rows, int size, Span<double> gram, Span<double> workspace, int threads);

    /// <summary><see cref="TryFactor"/>, with the lengths checked.</summary>
    protected abstract bool TryFactorCore(Span<double> matrix, int size, Span<double> workspace, int threads);

    /// <summary><see cref="Solve"/>, with the lengths checked and at least one row.</summary>
    protected abstract void SolveCore(ReadOnlySpan<double> factor, int size, Span<double> rows, Span<double> workspace, int threads);

    private void Check(int matrixLength, int size, int rowsLength, int workspaceLength, int threads)
    {
        Require.Length(matrixLength, (long)Require.AtLeast(size, 1) * size, "The square matrix");
        if (rowsLength % size != 0)
            Require.Fail($"{rowsLength} values do not make whole rows of {size}.");
        Require.AtLeast(workspaceLength, WorkspaceLength(size, Require.AtLeast(threads, 1)), "The workspace's length");
    }
}
