namespace MlDaFast.Tests;

public class ExactNoiseTests
{
    [Theory]
    [InlineData(1, 2)]
    [InlineData(2, 3)]
    [InlineData(3, 24)]
    [InlineData(9, 11)]
    [InlineData(17, 33)]
    [InlineData(40, 42)]
    public void The_covariance_grows_by_exactly_the_noise_at_any_scale_and_rank(int variables, int members)
    {
        Ensemble ensemble = Sample.Ensemble(variables, members, seed: variables);
        var noise = new double[variables];
        for (int i = 0; i < variables; i++)
        {
            // Every third variable repeats the one before, and every fifth has no spread.
            double scale = Math.Pow(10, i * 5 % 19 - 9);
            double[] source = i % 3 == 2 ? [.. ensemble[i - 1]] : [.. ensemble[i]];
            double size = source.Max(Math.Abs);
            for (int member = 0; member < members; member++)
                ensemble[i][member] = i % 5 == 4 || size == 0 ? 0 : scale * source[member] / size;

            noise[i] = i % 4 == 1 ? 0 : scale * (i % 2 == 0 ? 0.7 : 1e-4);
        }

        Ensemble before = ensemble.Copy();
        new ExactNoise(variables, members).Add(ensemble, noise, new SeededRandom(1));
        for (int i = 0; i < variables; i++)
        {
            double own = Math.Sqrt(Covariance(ensemble, i, i));
            Assert.Equal(before[i].ToArray().Average(), ensemble[i].ToArray().Average(), 1e-13 * own);
            for (int j = 0; j <= i; j++)
            {
                double expected = Covariance(before, i, j) + (i == j ? noise[i] * noise[i] : 0);
                Assert.Equal(expected, Covariance(ensemble, i, j), 1e-12 * own * Math.Sqrt(Covariance(ensemble, j, j)));
            }
        }
    }

    [Fact]
    public void Little_noise_moves_each_member_little()
    {
        Ensemble before = Sample.Ensemble(5, 12, seed: 1);
        Ensemble after = before.Copy();
        new ExactNoise(5, 12).Add(after, [1e-4, 0, 1e-4, 1e-4, 0], new SeededRandom(1));
        Check.Close(before, after, 4e-4);
    }

    [Fact]
    public void A_smoothers_past_keeps_its_covariance_with_the_present()
    {
        Ensemble before = Sample.Ensemble(9, 7, seed: 1);
        Ensemble after = before.Copy();
        new ExactNoise(3, 7).Add(after, [1, 0, 2], new SeededRandom(1));
        for (int past = 3; past < 9; past++)
        {
            for (int present = 0; present < 3; present++)
                Assert.Equal(Covariance(before, past, present), Covariance(after, past, present), 1e-13);
        }
    }

    [Theory]
    [InlineData(0.1, 4, 1)]
    [InlineData(0.1, 24, 2)]
    [InlineData(1e-9, 3, 3)]
    public void The_filter_is_the_Kalman_filter_at_uneven_times_whatever_the_seed(double noise, int members, long seed)
    {
        const double Step = 0.5;
        Model drifting = new TimedStepModel((state, _, _, length) => state[0] += length * state[1], [1, 0], Step)
            .WithTraits(new VariableTraits { StartSpread = 2 }, new VariableTraits { StartSpread = 1 });
        var settings = new FilterSettings { Members = members, Inflation = 1, VariableNoise = [0, 0.3] };
        var filter = new EnsembleFilter(drifting, Measurement.Of([0], noise), settings, seed: seed);
        double[] mean = [1, 0];
        decimal position = 4;
        decimal cross = 0;
        decimal speed = 1;
        double time = 0;
        for (int row = 0; row < 40; row++)
        {
            decimal length = row == 0 ? 0 : 0.25m * (1 + row % 5);
            time += (double)length;
            mean[0] += (double)length * mean[1];
            position += length * (2 * cross + length * speed);
            cross += length * speed;
            speed += 0.09m * length / (decimal)Step;

            double innovation = Math.Sin(0.3 * time) - mean[0];
            decimal variance = position + (decimal)(noise * noise);
            mean = [mean[0] + (double)(position / variance) * innovation, mean[1] + (double)(cross / variance) * innovation];
            speed -= cross * cross / variance;
            cross -= cross * position / variance;
            position -= position * position / variance;

            filter.AssimilateAt(time, [Math.Sin(0.3 * time)]);
            Check.Close(mean, filter.Mean, 1e-6);
            Assert.Equal(1, Covariance(filter.Ensemble, 1, 1) / (double)speed, 1e-5);
            double expected = -0.5 * (innovation * innovation / (double)variance + Math.Log(Math.Tau * (double)variance));
            Assert.Equal(expected, filter.LogLikelihood, 1e-4);
        }
    }

    [Fact]
    public void The_likelihood_of_a_row_is_joint()
    {
        Model still = new StepFunctionModel((_, _) => { }, [0], 1).WithTraits(new VariableTraits { StartSpread = 2 });
        var filter = new EnsembleFilter(still, Measurement.Of([0, 0, 0], 1), new() { Inflation = 1, VariableNoise = [0] });
        Assert.True(double.IsNaN(filter.LogLikelihood));
        filter.Assimilate([1, double.NaN, 3]);

        // The covariance is [[5, 4], [4, 5]].
        Assert.Equal(-0.5 * ((5 - 24 + 45) / 9.0 + Math.Log(9)) - Math.Log(Math.Tau), filter.LogLikelihood, 1e-12);
    }

    private static double Covariance(Ensemble ensemble, int first, int second)
    {
        double[] left = [.. ensemble[first]];
        double[] right = [.. ensemble[second]];
        double leftMean = left.Average();
        double rightMean = right.Average();
        return left.Zip(right, (a, b) => (a - leftMean) * (b - rightMean)).Sum() / (ensemble.Members - 1);
    }
}
