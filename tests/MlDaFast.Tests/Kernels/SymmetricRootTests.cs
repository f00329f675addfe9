using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public class SymmetricRootTests
{
    [Theory]
    [InlineData(0, 1e-15)]
    [InlineData(1e-6, 1e-14)]
    [InlineData(1, 1e-13)]
    [InlineData(100, 1e-9)]
    public void The_root_is_symmetric_and_its_square_is_the_inverse(double scale, double tolerance)
    {
        var kernel = new SymmetricRoot(capacity: 41);
        foreach (int size in new[] { 41, 1, 2, 7, 8, 9, 17, 24, 33 })
        {
            // Of half the rank, as an ensemble's matrix is always singular.
            double[] factor = Sample.Normal(size * (size / 2 + 1), seed: size, scale);
            double[] identity = Matrices.Identity(size);
            double[] matrix = Matrices.Product(factor, Matrices.Transposed(factor, size), size, size);
            double[] root = new double[size * size];

            kernel.InverseRoot(matrix, size, root);
            double[] shifted = [.. matrix.Zip(identity, (entry, one) => entry + one)];
            Check.Close(Matrices.Transposed(root, size), root, tolerance);
            Check.Close(identity, Matrices.Product(Matrices.Product(root, shifted, size, size), root, size, size), 10 * tolerance);
        }
    }

    [Fact]
    public void It_is_the_positive_root()
    {
        var root = new double[4];
        new SymmetricRoot(2).InverseRoot([1.5, 1.5, 1.5, 1.5], 2, root);
        Check.Close([0.75, -0.25, -0.25, 0.75], root, 1e-14);
    }

    [Fact]
    public void A_matrix_with_no_root_and_wrong_sizes_are_refused()
    {
        SymmetricRoot kernel = new(2);
        double[] root = new double[4];

        Assert.Throws<NumericalException>(() => kernel.InverseRoot([1, 0, 0, -5], 2, root));
        Assert.ThrowsAny<ArgumentException>(() => kernel.InverseRoot([1, 0, 0, double.NaN], 2, root));
        Assert.ThrowsAny<ArgumentException>(() => kernel.InverseRoot(new double[9], 3, new double[9]));
        Assert.ThrowsAny<ArgumentException>(() => kernel.InverseRoot(new double[3], 2, root));
    }

    [Fact]
    public void It_allocates_nothing()
    {
        SymmetricRoot kernel = new(9);
        double[] matrix = Matrices.Identity(9);
        double[] root = new double[81];
        Check.NoAllocation(() => kernel.InverseRoot(matrix, 9, root));
    }
}
