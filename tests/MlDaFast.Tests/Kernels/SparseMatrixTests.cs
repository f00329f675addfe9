using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public class SparseMatrixTests
{
    [Fact]
    public void The_product_with_a_vector_matches_the_dense_one()
    {
        foreach (int rows in new[] { 1, 7, 8, 9, 16, 43 })
        {
            for (int columns = 1; columns <= 19; columns++)
            {
                SparseMatrix matrix = Matrices.RandomSparse(rows, columns, shortestRow: columns % 3, seed: rows + columns);
                double[] vector = Sample.Normal(columns, seed: 1);
                double[] fenced = [double.NaN, .. vector, double.NaN];
                double[] result = [.. Enumerable.Repeat(double.NaN, rows), 7];

                matrix.Multiply(fenced.AsSpan(1, columns), result.AsSpan(0, rows));
                Check.Close([.. Matrices.Product(matrix.ToDense(), vector, rows, 1), 7], result, 1e-13);
            }
        }
    }

    [Fact]
    public void The_product_with_an_ensemble_matches_the_dense_one()
    {
        for (int members = 1; members <= 73; members += 3)
        {
            SparseMatrix matrix = Matrices.RandomSparse(13, 9, shortestRow: 0, seed: members);
            Ensemble source = Sample.Ensemble(9, members, seed: 1);
            Ensemble result = Sample.Ensemble(13, members, seed: 2);

            matrix.Multiply(source, result);
            Check.Close(Matrices.Product(matrix.ToDense(), source.ToDense(), 13, members), result.ToDense(), 1e-13);
        }
    }

    [Fact]
    public void A_matrix_with_no_entries_gives_zeros()
    {
        double[] result = Sample.Normal(9, seed: 1);
        new SparseMatrix(2, new int[10], [], []).Multiply([double.NaN, 1], result);
        Assert.Equal(new double[9], result);
    }

    [Fact]
    public void Malformed_arrays_and_wrong_shapes_are_refused()
    {
        var matrix = new SparseMatrix(2, [0, 1, 2], [1, 0], [1, 1]);
        double[] vector = new double[2];
        Ensemble ensemble = new(2, 3);

        Assert.ThrowsAny<ArgumentException>(() => new SparseMatrix(2, [0], [], []));
        Assert.ThrowsAny<ArgumentException>(() => new SparseMatrix(2, [0, 2], [0], [1]));
        Assert.ThrowsAny<ArgumentException>(() => new SparseMatrix(2, [0, 2, 1], [0], [1]));
        Assert.ThrowsAny<ArgumentException>(() => new SparseMatrix(2, [0, 1], [2], [1]));
        Assert.ThrowsAny<ArgumentException>(() => new SparseMatrix(2, [0, 1], [-1], [1]));
        Assert.ThrowsAny<ArgumentException>(() => new SparseMatrix(2, [0, 1], [0], [double.NaN]));
        Assert.ThrowsAny<ArgumentException>(() => matrix.Multiply(vector, new double[3]));
        Assert.ThrowsAny<ArgumentException>(() => matrix.Multiply(vector, vector));
        Assert.ThrowsAny<ArgumentException>(() => matrix.Multiply(ensemble, new Ensemble(2, 4)));
        Assert.ThrowsAny<ArgumentException>(() => matrix.Multiply(ensemble, ensemble));
    }

    [Fact]
    public void Products_allocate_nothing()
    {
        SparseMatrix matrix = Matrices.RandomSparse(21, 21, shortestRow: 1, seed: 1);
        double[] vector = new double[21];
        double[] product = new double[21];
        Ensemble members = new(21, 11);
        Ensemble products = new(21, 11);
        Check.NoAllocation(() =>
        {
            matrix.Multiply(vector, product);
            matrix.Multiply(members, products);
        });
    }
}
