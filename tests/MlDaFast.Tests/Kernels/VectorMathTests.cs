using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public class VectorMathTests
{
    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e-9)]
    [InlineData(0.1)]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(1e300)]
    public void Tanh_is_accurate_odd_and_bounded_at_every_scale(double scale)
    {
        double[] values = Sample.Normal(20_001, seed: 1, scale);
        double[] result = Tanh(values);
        double[] mirrored = Tanh(Array.ConvertAll(values, x => -x));

        for (int i = 0; i < values.Length; i++)
        {
            Assert.InRange(result[i] / Math.Tanh(values[i]), 1 - 1e-15, 1 + 1e-15);
            Assert.InRange(mirrored[i] / result[i], -1 - 1e-15, -1 + 1e-15);
            Assert.InRange(result[i], -1, 1);
        }
    }

    [Fact]
    public void Tanh_of_the_special_values_is_exact() => Assert.Equal(
        [0, 1, -1, 1, -1, double.NaN, double.Epsilon],
        Tanh([0, double.PositiveInfinity, double.NegativeInfinity, double.MaxValue, double.MinValue, double.NaN, double.Epsilon]));

    [Fact]
    public void Tanh_works_in_place_at_every_length_and_writes_no_further()
    {
        for (int length = 0; length <= 33; length++)
        {
            double[] values = Sample.Normal(length + 2, seed: length);
            double[] expected = [values[0], .. values[1..^1].Select(Math.Tanh), values[^1]];
            VectorMath.Tanh(values.AsSpan(1, length), values.AsSpan(1, length));
            Check.Close(expected, values, 1e-15);
        }
    }

    [Fact]
    public void Tanh_refuses_other_lengths_and_partial_overlap()
    {
        var values = new double[9];

        Assert.Throws<ArgumentException>(() => VectorMath.Tanh(values, new double[8]));
        Assert.Throws<ArgumentException>(() => VectorMath.Tanh(values.AsSpan(0, 8), values.AsSpan(1)));
    }

    [Fact]
    public void Tanh_allocates_nothing()
    {
        var values = new double[21];
        Check.NoAllocation(() => VectorMath.Tanh(values, values));
    }

    private static double[] Tanh(double[] values)
    {
        var result = new double[values.Length];
        VectorMath.Tanh(values, result);
        return result;
    }
}
