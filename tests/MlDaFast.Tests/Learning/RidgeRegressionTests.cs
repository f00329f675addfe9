using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public class RidgeRegressionTests
{
    /// <summary>Wide enough for its Gram update to be left to another thread.</summary>
    private const int Wide = 150;

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(7, 2, 3)]
    [InlineData(9, 9, Gram.BlockRows)]
    [InlineData(101, 3, Gram.BlockRows + 1)]
    public void The_weights_solve_the_normal_equations(int features, int targets, int samples)
    {
        const double Ridge = 0.3;
        double[] x = Sample.Normal(samples * features, seed: 1);
        double[] y = Sample.Normal(samples * targets, seed: 2);
        foreach (Backend backend in new[] { Backend.Simd, Backend.Reference })
        {
            var regression = new RidgeRegression(features, targets, backend);
            for (int sample = 0; sample < samples; sample++)
                regression.Add(x.AsSpan(sample * features, features), y.AsSpan(sample * targets, targets));
            Solve(regression, ridge: 100);
            double[] weights = Matrices.Transposed(Solve(regression, Ridge), targets);

            double[] residuals = [.. y.Zip(Matrices.Product(x, weights, samples, targets), (actual, fitted) => actual - fitted)];
            Check.Close([.. weights.Select(weight => Ridge * weight)],
                Matrices.Product(Matrices.Transposed(x, samples), residuals, features, targets), 1e-11);

            var inPlace = new double[weights.Length];
            Assert.True(regression.TrySolveInPlace(Ridge, inPlace));
            Assert.Equal(weights, Matrices.Transposed(inPlace, targets));
        }
    }

    [Theory]
    [InlineData(1, 3.0)]
    [InlineData(0.5, 4.0)]
    [InlineData(0, 6.0)]
    public void Forgetting_weighs_down_the_earlier_samples(double factor, double mean)
    {
        var regression = new RidgeRegression(1, 1);
        regression.Add([1], [0]);
        regression.Forget(factor);
        regression.Add([1], [6]);

        Check.Close([mean], Solve(regression, ridge: 0), 1e-15);
    }

    [Fact]
    public void A_Gram_matrix_that_will_not_factorise_says_what_to_change_and_loses_nothing()
    {
        var regression = new RidgeRegression(2, 1);
        regression.Add([2, 2], [9]);
        double[] weights = [5, 6];

        Assert.Contains("Raise training.ridge", Assert.Throws<NumericalException>(() => regression.Solve(0, weights)).Message);
        Assert.Equal([5, 6], weights);
        Check.Close([2, 2], Solve(regression, ridge: 1), 1e-14);
    }

    [Fact]
    public void A_bad_sample_is_refused_and_left_out()
    {
        var regression = new RidgeRegression(1, 1);
        regression.Add([2], [6]);

        Assert.ThrowsAny<ArgumentException>(() => regression.Add([double.NaN], [1]));
        Assert.ThrowsAny<ArgumentException>(() => regression.Add([1], [double.PositiveInfinity]));
        Assert.ThrowsAny<ArgumentException>(() => regression.Add([1, 2], [1]));
        Assert.ThrowsAny<ArgumentException>(() => regression.Forget(1.5));
        Assert.ThrowsAny<ArgumentException>(() => Solve(regression, ridge: -1));
        Check.Close([3], Solve(regression, ridge: 0), 1e-15);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void Neither_threads_nor_saving_change_a_bit(int threads)
    {
        Backend backend = Backend.Simd.WithThreads(threads);
        RidgeRegression whole = new(Wide, 2);
        RidgeRegression first = new(Wide, 2, backend);
        RidgeRegression second = new(Wide, 2, backend);
        Feed(whole, seed: 1);
        Feed(whole, seed: 2);

        Feed(first, seed: 1);
        second.Import(first.Export());
        Feed(second, seed: 2);
        Assert.Equal(Solve(whole, ridge: 1), Solve(second, ridge: 1));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void It_allocates_nothing(int threads)
    {
        var regression = new RidgeRegression(Wide, 1, Backend.Simd.WithThreads(threads));
        double[] features = Sample.Normal(Wide, seed: 1);
        double[] weights = new double[Wide];
        Check.NoAllocation(
            () =>
            {
                for (int sample = 0; sample <= Gram.BlockRows; sample++)
                    regression.Add(features, [1]);
                regression.Forget(0.5);
                regression.Solve(1, weights);
            },
            repeats: 2);
    }

    private static void Feed(RidgeRegression regression, long seed)
    {
        foreach (double[] sample in Sample.Normal((Gram.BlockRows + 1) * (Wide + 2), seed).Chunk(Wide + 2))
            regression.Add(sample.AsSpan(0, Wide), sample.AsSpan(Wide));
    }

    private static double[] Solve(RidgeRegression regression, double ridge)
    {
        var weights = new double[regression.Targets * regression.Features];
        regression.Solve(ridge, weights);
        return weights;
    }
}
