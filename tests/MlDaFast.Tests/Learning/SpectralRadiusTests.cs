using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public class SpectralRadiusTests
{
    [Fact]
    public void A_graph_with_no_cycle_has_radius_zero_however_deep() =>
        Assert.Equal(0, Radius(50_000, [.. Enumerable.Range(0, 49_999).Select(node => (node, node + 1, 3.0))]));

    [Fact]
    public void A_periodic_graph_has_the_geometric_mean_of_its_cycle() =>
        Assert.Equal(2, Radius(3, (0, 1, 1), (1, 2, 0.5), (2, 0, 16)), 1e-11);

    [Fact]
    public void A_reducible_graph_has_the_radius_of_its_strongest_part() =>
        Assert.Equal(3, Radius(5, (0, 0, 2), (0, 1, 100), (1, 2, 1), (2, 1, 9), (2, 3, 100), (3, 3, 2.999), (4, 0, 100)), 1e-11);

    [Fact]
    public void Equal_parts_in_a_chain_do_not_slow_it() => Assert.Equal(2, Radius(2, (0, 0, 2), (0, 1, 1), (1, 1, 2)), 1e-11);

    [Fact]
    public void It_matches_the_growth_of_the_powers_on_random_graphs()
    {
        const int Size = 12;
        const int Squarings = 40;
        for (int seed = 0; seed < 30; seed++)
        {
            SparseMatrix signed = Matrices.RandomSparse(Size, Size, shortestRow: 0, seed);
            var matrix = new SparseMatrix(
                Size, signed.RowStarts, signed.ColumnIndices, Array.ConvertAll(signed.Values.ToArray(), Math.Abs));

            // Gelfand's formula, by repeated squaring.
            double[] power = matrix.ToDense();
            double radius = 1;
            for (int squaring = 0; squaring < Squarings && radius > 0; squaring++)
            {
                double norm = power.Max();
                radius *= Math.Pow(norm, Math.Pow(0.5, squaring));
                power = Array.ConvertAll(power, entry => entry / norm);
                power = Matrices.Product(power, power, Size, Size);
            }

            Assert.Equal(radius, SpectralRadius.Of(matrix), 1e-8);
        }
    }

    /// <summary>The edges are in the order of their rows.</summary>
    private static double Radius(int size, params (int Row, int Column, double Weight)[] edges)
    {
        int[] starts = new int[size + 1];
        foreach ((int row, _, _) in edges)
            starts[row + 1]++;
        for (int row = 0; row < size; row++)
            starts[row + 1] += starts[row];
        return SpectralRadius.Of(
            new(size, starts, Array.ConvertAll(edges, edge => edge.Column), Array.ConvertAll(edges, edge => edge.Weight)));
    }
}
