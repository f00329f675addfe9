namespace MlDaFast.Tests;

public class GlitchTests
{
    private static readonly Model s_level = new StepFunctionModel((_, _) => { }, [1], 1);
    private static readonly FilterSettings s_settings = new() { Inflation = 1, VariableNoise = [0.01] };

    [Theory]
    [InlineData(-999, 0, 300)]
    [InlineData(-9999, 100, 300)]
    [InlineData(65535, 100, 300)]
    [InlineData(12_345, 100, 300)]
    [InlineData(9.97e36, 0, 300)]
    [InlineData(double.MaxValue, 100, 300)]
    [InlineData(double.NegativeInfinity, 100, 300)]
    [InlineData(0, 100, 3)]
    [InlineData(4, 100, 1)]
    public void A_fill_value_or_a_short_glitch_is_as_good_as_missing(double value, int firstRow, int rows)
    {
        double[] readings = Noisy(500, _ => 1);
        double[] gappy = [.. readings];
        readings.AsSpan(firstRow, rows).Fill(value);
        gappy.AsSpan(firstRow, rows).Fill(double.NaN);

        (double[] means, FilterHealth health) = Filter(readings);
        Check.Close(Filter(gappy).Means, means, 1e-3);
        Assert.Equal(double.IsFinite(value) ? rows : 0, health.Glitches + health.Rejected);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(100)]
    public void A_jump_is_followed_by_its_third_row_and_does_not_hide_later_glitches(double level)
    {
        double[] readings = Noisy(400, row => row < 100 ? 1 : level);
        readings[300] += level;

        (double[] means, FilterHealth health) = Filter(readings);
        Assert.All(means[102..], mean => Assert.Equal(level, mean, 0.25));
        Assert.Equal(1, health.Glitches);
    }

    [Fact]
    public void Errors_far_beyond_a_precise_sensors_noise_are_believed_while_they_are_small_beside_the_signal()
    {
        // The model knows nothing of the reversals, each of which is a hundred of the filter's deviations.
        var moving = new StepFunctionModel((state, _) => state[0] += state[1], [0, 1e-3], 1);
        var filter = new EnsembleFilter(moving, Measurement.Of([0], 1e-6), new() { Inflation = 1, VariableNoise = [0, 1e-6] });
        double position = 0;
        for (int row = 0; row < 3000; row++)
        {
            position += 1e-3 * Math.Cos(0.01 * row) + 2e-4 * Math.Sign(Math.Cos(0.01 * row));
            filter.Assimilate([position]);
            Assert.Equal(position, filter.Mean[0], 2e-4);
        }

        Assert.Equal(0, filter.Health.Glitches);
    }

    [Fact]
    public void Spikes_that_keep_proving_real_are_no_longer_held_back()
    {
        double[] readings = Noisy(3000, row => row % 200 is >= 100 and < 110 ? 1 + 5 * Math.Cos(row % 200) : 1);
        var filter = new EnsembleFilter(s_level, Measurement.Of([0], 0.1), s_settings);
        for (int row = 0; row < readings.Length; row++)
        {
            filter.Assimilate([readings[row]]);
            Assert.True(row < 700 || filter.LogLikelihood != 0, $"Row {row} was held back.");
        }
    }

    [Fact]
    public void A_steady_sensor_is_believed_when_a_rough_start_throws_the_prediction_off()
    {
        Model pushed = new StepFunctionModel((state, _) => state[0] += state[1], [1, 500], 1)
            .WithTraits(new VariableTraits { StartSpread = 0.1 }, new VariableTraits { StartSpread = 1 });
        var filter = new EnsembleFilter(pushed, Measurement.Of([0], 0.1), new() { Inflation = 1, VariableNoise = [0.01, 0.01] });
        foreach (double reading in Noisy(10, _ => 1))
        {
            filter.Assimilate([reading]);
            Assert.NotEqual(0, filter.LogLikelihood);
        }
    }

    private static double[] Noisy(int rows, Func<int, double> level) =>
        [.. Sample.Normal(rows, 1, 0.1).Select((noise, row) => level(row) + noise)];

    private static (double[] Means, FilterHealth Health) Filter(double[] readings)
    {
        var filter = new EnsembleFilter(s_level, Measurement.Of([0], 0.1), s_settings);
        var means = new double[readings.Length];
        for (int row = 0; row < readings.Length; row++)
        {
            filter.Assimilate([readings[row]]);
            means[row] = filter.Mean[0];
        }

        return (means, filter.Health);
    }
}
