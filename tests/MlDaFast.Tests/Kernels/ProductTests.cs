using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public unsafe class ProductTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void The_matrix_product_matches_plain_loops(bool transposed, bool accumulate)
    {
        for (int width = 8; width <= 88; width += 8)
        {
            for (int rows = 1; rows <= 9; rows++)
            {
                int depth = 1 + rows * width % 13;
                double[] left = Sample.Normal(rows * depth, seed: 1);
                double[] right = Sample.Normal(depth * width, seed: 2);
                double[] result = Sample.Normal((rows + 1) * width, seed: 3);
                double[] product = Matrices.Product(left, right, rows, width);
                double[] expected = [.. result.Select((old, at) => at >= product.Length ? old : product[at] + (accumulate ? old : 0))];

                fixed (double* entries = transposed ? Matrices.Transposed(left, rows) : left, factor = right, target = result)
                {
                    ScalarMatrix scalars = transposed ? new ScalarMatrix(entries, rows).Transposed : new(entries, depth);
                    MatrixProduct.Multiply(scalars, factor, target, rows, depth, width, accumulate);
                }

                Check.Close(expected, result, 1e-13);
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(24)]
    [InlineData(40)]
    public void The_readout_matches_the_reference(int lanes)
    {
        foreach (int features in new[] { 0, 1, 7, 32, 45, 96, 97, 301 })
        {
            int outputs = 1 + features % 6;
            int stride = features + 3;
            double[] weights = Sample.Normal(outputs * stride, seed: 1);
            double[] values = Sample.Normal(features * lanes, seed: 2);
            double[] expected = Sample.Normal(outputs * lanes, seed: 3);
            double[] actual = [.. expected];

            Readout.AddProduct(weights, stride, values, expected, lanes, plain: true);
            Readout.AddProduct(weights, stride, values, actual, lanes, plain: false);
            Check.Close(expected, actual, 1e-12);
        }
    }

    [Theory]
    [InlineData(8, 1, 8)]
    [InlineData(7, 101, 16)]
    [InlineData(17, 194, 24)]
    [InlineData(9, 384, 40)]
    public void The_packed_readout_matches_the_reference_in_any_units(int outputs, int nodes, int lanes)
    {
        double Unit(int output) => Math.Pow(1000, output - 5);
        int stride = nodes + 3;
        double[] weights = Sample.Normal(outputs * stride, seed: 1);
        double[] states = [.. Sample.Normal(nodes * lanes, seed: 2).Select(Math.Tanh)];
        var packed = new PackedReadout(outputs, nodes);
        double[] expected = new double[outputs * lanes];
        double[] actual = new double[packed.OutputRows * lanes];

        Readout.AddProduct(weights, stride, states, expected, lanes, plain: true);
        packed.Pack([.. weights.Select((weight, at) => weight * Unit(at / stride))], stride);
        packed.AddProduct(states, actual, lanes);
        Check.Close(expected, [.. actual.Take(expected.Length).Select((value, at) => value / Unit(at / lanes))], 1e-12);
    }
}
