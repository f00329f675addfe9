namespace MlDaFast.Tests;

public class SimulationTests
{
    private static readonly Model s_still = new StepFunctionModel((_, _) => { }, [1, 2, 3], timeStep: 1);

    [Fact]
    public void The_seed_decides_the_truth_and_the_noise()
    {
        var measurement = Measurement.Of([0], 0.1);
        var (first, again, other) = (Run(1), Run(1), Run(2));
        Assert.Equal(first.Readings.Values, again.Readings.Values);
        Assert.NotEqual(first.Truth[0][0], other.Truth[0][0]);

        (Series Truth, Series Readings) Run(long seed) => Simulation.Run(new Lorenz63(), measurement, 20, seed);
    }

    [Fact]
    public void Each_sensor_gets_its_own_noise() =>
        Check.Close([0.25, 0, 4], NoiseCovariance(Noise.Independent(0.5, 2)), 0.05);

    [Fact]
    public void Correlated_noise_has_its_covariance() =>
        Check.Close([1, -1.2, 4], NoiseCovariance(Noise.Correlated(new[,] { { 1, -1.2 }, { -1.2, 4 } })), 0.05);

    [Fact]
    public void A_rows_inputs_act_on_the_next_row()
    {
        var sum = new StepFunctionModel((state, inputs) => state[0] += inputs[0], [0], timeStep: 1, inputCount: 1);
        Series truth = Simulation.Run(sum, Measurement.Of([0], 1), 4, inputs: new Series(new double[] { 1, 10, 100, 1000 }, 1)).Truth;
        Assert.Equal([0, 1, 11, 111], truth.Values.ToArray());
        Assert.Contains("inputs", Assert.Throws<ArgumentException>(() => Simulation.Run(sum, Measurement.Of([0], 1), 4)).Message);
    }

    [Fact]
    public void A_blow_up_names_its_row()
    {
        var growth = new StepFunctionModel((state, _) => state[0] *= 1e100, [1], timeStep: 1);
        Assert.Contains("row 4", Assert.Throws<NumericalException>(() => Simulation.Run(growth, Measurement.Of([0], 1), 10)).Message);
    }

    [Fact]
    public void A_reading_that_is_not_finite_is_an_error()
    {
        var root = Measurement.Nonlinear(1, (state, reading) => reading[0] = Math.Sqrt(-state[0]), 1);
        Assert.Contains("row 0", Assert.Throws<NumericalException>(() => Simulation.Run(s_still, root, 10)).Message);
    }

    [Fact]
    public void A_row_allocates_nothing()
    {
        var simulation = new Simulation(new Lorenz63(), Measurement.Of([0, 2], 0.1));
        double[] truth = new double[3], reading = new double[2];
        Check.NoAllocation(() => simulation.Next(truth, reading));
    }

    private static double[] NoiseCovariance(Noise noise)
    {
        Series readings = Simulation.Run(s_still, Measurement.Of([0, 2], noise), 20_000).Readings;
        (double A, double B)[] errors = [.. Enumerable.Range(0, readings.Rows).Select(row => (readings[row][0] - 1, readings[row][1] - 3))];
        return [errors.Average(e => e.A * e.A), errors.Average(e => e.A * e.B), errors.Average(e => e.B * e.B)];
    }
}
