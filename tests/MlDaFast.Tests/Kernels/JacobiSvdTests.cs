using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public class JacobiSvdTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(2, 24, 1e6)]
    [InlineData(7, 7, 30)]
    [InlineData(13, 3, 1)]
    [InlineData(9, 21, 10)]
    public void An_orthogonal_rotation_makes_the_rows_orthogonal(int rows, int width, double grading)
    {
        double[] original = [.. Sample.Normal(rows * width, seed: rows).Select((value, at) => value / Math.Pow(grading, at / width))];
        double[] matrix = [.. original];
        double[] rotation = new double[rows * rows];

        JacobiSvd.OrthogonaliseRows(matrix, rows, width, rotation, rows);
        Check.Close(Matrices.Identity(rows), Matrices.Product(rotation, Matrices.Transposed(rotation, rows), rows, rows), 1e-13);
        Check.Close(Matrices.Product(rotation, original, rows, width), matrix, 1e-13);
        double[] overlaps = Matrices.Product(matrix, Matrices.Transposed(matrix, rows), rows, rows);
        Assert.Equal(Math.Min(rows, width), matrix.Chunk(width).Count(row => row.Any(value => value != 0)));
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < i; j++)
                Assert.InRange(Math.Abs(overlaps[i * rows + j]), 0, 1e-14 * Math.Sqrt(overlaps[i * rows + i] * overlaps[j * rows + j]));
        }
    }
}
