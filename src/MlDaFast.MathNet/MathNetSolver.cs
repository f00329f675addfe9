using MathNet.Numerics.Providers.LinearAlgebra;

namespace MlDaFast;

/// <summary>
/// Dense solves through whichever provider Math.NET Numerics has at the time of each call, so that an application
/// which has set up its MKL provider gets MKL. Use it as <c>Backend.With(new MathNetSolver())</c>.
/// </summary>
/// <remarks>
/// Providers take whole column-major arrays, so every call allocates copies. Math.NET's own settings decide the threads.
/// </remarks>
public sealed class MathNetSolver : DenseSolver
{
    /// <inheritdoc/>
    public override string Name => "mathnet";

    /// <inheritdoc/>
    protected override void AddGramCore(ReadOnlySpan<double> rows, int size, Span<double> gram, Span<double> workspace, int threads)
    {
        // Providers have no symmetric update, so this is the whole product; being symmetric, it needs no transposing.
        double[] columns = rows.ToArray();
        double[] sum = gram.ToArray();
        int count = rows.Length / size;
        LinearAlgebraControl.Provider.MatrixMultiplyWithUpdate(
            Transpose.DontTranspose, Transpose.Transpose, 1, columns, size, count, columns, size, count, 1, sum);
        sum.CopyTo(gram);
    }

    /// <inheritdoc/>
    protected override bool TryFactorCore(Span<double> matrix, int size, Span<double> workspace, int threads)
    {
        double[] factor = ToColumnMajor(matrix, size);
        try
        {
            LinearAlgebraControl.Provider.CholeskyFactor(factor, size);
        }
        catch (ArgumentException)
        {
            // This is how providers say that a matrix is not positive definite.
            return false;
        }

        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
                matrix[row * size + column] = factor[column * size + row];
        }

        return Array.TrueForAll(factor, double.IsFinite);
    }

    /// <inheritdoc/>
    protected override void SolveCore(ReadOnlySpan<double> factor, int size, Span<double> rows, Span<double> workspace, int threads)
    {
        double[] columns = rows.ToArray();
        LinearAlgebraControl.Provider.CholeskySolveFactored(ToColumnMajor(factor, size), size, columns, rows.Length / size);
        columns.CopyTo(rows);
    }

    private static double[] ToColumnMajor(ReadOnlySpan<double> lower, int size)
    {
        var copy = new double[lower.Length];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
                copy[column * size + row] = lower[row * size + column];
        }

        return copy;
    }
}
