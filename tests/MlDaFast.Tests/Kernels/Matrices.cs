using MlDaFast.Kernels;

namespace MlDaFast.Tests;

/// <summary>Plain matrices to check the kernels against.</summary>
internal static class Matrices
{
    public static double[] Product(double[] left, double[] right, int rows, int columns)
    {
        var result = new double[rows * columns];
        for (int at = 0, depth = left.Length / rows; at < result.Length; at++)
        {
            for (int k = 0; k < depth; k++)
                result[at] += left[at / columns * depth + k] * right[k * columns + at % columns];
        }

        return result;
    }

    public static double[] Transposed(double[] matrix, int rows) =>
        [.. Enumerable.Range(0, matrix.Length).Select(at => matrix[at % rows * (matrix.Length / rows) + at / rows])];

    public static double[] Identity(int size) => [.. Enumerable.Range(0, size * size).Select(at => at % (size + 1) == 0 ? 1.0 : 0.0)];

    /// <summary>Rows of uneven length, with repeated columns.</summary>
    public static SparseMatrix RandomSparse(int rows, int columns, int shortestRow, long seed)
    {
        var random = new SeededRandom(seed);
        int[] starts = new int[rows + 1];
        for (int row = 0; row < rows; row++)
            starts[row + 1] = starts[row] + shortestRow + random.NextIndex(4);
        int[] indices = new int[starts[^1]];
        foreach (ref int index in indices.AsSpan())
            index = random.NextIndex(columns);
        return new(columns, starts, indices, Sample.Normal(indices.Length, seed));
    }

    public static double[] ToDense(this SparseMatrix matrix)
    {
        var dense = new double[matrix.Rows * matrix.Columns];
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int entry = matrix.RowStarts[row]; entry < matrix.RowStarts[row + 1]; entry++)
                dense[row * matrix.Columns + matrix.ColumnIndices[entry]] += matrix.Values[entry];
        }

        return dense;
    }

    public static double[] ToDense(this Ensemble ensemble) =>
        [.. Enumerable.Range(0, ensemble.Variables).SelectMany(row => ensemble[row].ToArray())];
}
