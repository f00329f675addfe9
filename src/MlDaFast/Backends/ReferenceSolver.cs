namespace MlDaFast;

/// <summary>The textbook loops that the fast solvers are checked against.</summary>
internal sealed class ReferenceSolver : DenseSolver
{
    public override string Name => "reference";

    protected override void AddGramCore(ReadOnlySpan<double> rows, int size, Span<double> gram, Span<double> workspace, int threads)
    {
        for (int i = 0; i < size; i++)
        {
            for (int start = 0; start < rows.Length; start += size)
            {
                for (int j = 0; j <= i; j++)
                    gram[i * size + j] += rows[start + i] * rows[start + j];
            }
        }
    }

    protected override bool TryFactorCore(Span<double> matrix, int size, Span<double> workspace, int threads)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = matrix[i * size + j];
                for (int k = 0; k < j; k++)
                    rest -= matrix[i * size + k] * matrix[j * size + k];
                if (i == j && !(rest > 0 && double.IsFinite(rest)))
                    return false;
                matrix[i * size + j] = i == j ? Math.Sqrt(rest) : rest / matrix[j * size + j];
            }
        }

        return true;
    }

    protected override void SolveCore(ReadOnlySpan<double> factor, int size, Span<double> rows, Span<double> workspace, int threads)
    {
        for (int start = 0; start < rows.Length; start += size)
        {
            Span<double> x = rows.Slice(start, size);
            for (int i = 0; i < size; i++)
            {
                for (int k = 0; k < i; k++)
                    x[i] -= factor[i * size + k] * x[k];
                x[i] /= factor[i * size + i];
            }

            for (int i = size - 1; i >= 0; i--)
            {
                x[i] /= factor[i * size + i];
                for (int k = 0; k < i; k++)
                    x[k] -= factor[i * size + k] * x[i];
            }
        }
    }
}
