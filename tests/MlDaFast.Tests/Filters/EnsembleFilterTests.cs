namespace MlDaFast.Tests;

public class EnsembleFilterTests
{
    private static readonly double[,] s_step = { { 0.9, 0.4, 0 }, { -0.4, 0.9, 0.1 }, { 0.2, 0, 0.8 } },
        s_sensors = { { 1, 0, 0 }, { 0, 1, -1 } };

    private static StepFunctionModel LinearModel => new((state, _) => Multiply(s_step, state), [1, 0, 0], timeStep: 1);

    [Theory]
    [InlineData("simd")]
    [InlineData("reference")]
    public void On_a_linear_system_it_is_the_Kalman_filter_row_after_row(string backend)
    {
        var sensors = Measurement.Linear(s_sensors, Noise.Correlated(new[,] { { 0.3, 0.1 }, { 0.1, 0.2 } }));
        var filter = new EnsembleFilter(
            LinearModel, sensors, new() { Members = 5, Inflation = 1, Recovery = false }, Sample.Backend(backend));
        Ensemble background = Sample.Ensemble(3, 5, seed: 1);
        filter.Start(background);
        var expected = new Kalman(background);
        for (int row = 0; row < 40; row++)
        {
            double[] reading = [.. Sample.Normal(2, seed: row).Select((value, i) => (row >> i) % 2 == 1 ? double.NaN : value)];
            double innovation = reading[0] - expected.Mean[0];
            double deviation = Math.Sqrt(expected.Covariance[0] + 0.3);
            filter.Assimilate(reading);
            expected.Update(s_sensors, sensors.Noise, reading);

            Check.Close(expected.Mean, filter.Mean, 1e-11);
            Check.Close(expected.Covariance, new Kalman(filter.Ensemble).Covariance, 1e-11);
            Assert.Equal(innovation, filter.Innovations[0], 1e-11);
            Assert.Equal(deviation, filter.InnovationDeviations[0], 1e-11);
            expected.Advance(s_step, inflation: 1);
        }
    }

    [Fact]
    public void With_a_perfect_linear_model_a_smoothed_state_leads_to_the_present_one()
    {
        const int Lag = 4;
        const int Rows = 11;
        FilterSetup setup = new EnsembleFilter(
            LinearModel, Measurement.Linear(s_sensors, 1), new() { Inflation = 1, Recovery = false }).Setup;
        var filter = new EnsembleFilter(setup with { Lag = Lag });
        for (int row = 0; row < Rows; row++)
            filter.Assimilate(Sample.Normal(2, seed: row));

        var state = new double[3];
        for (int age = 1; age <= Lag; age++)
        {
            filter.Smoother.GetMean(Rows - 1 - age, state);
            for (int step = 0; step < age; step++)
                Multiply(s_step, state);
            Check.Close(filter.Mean, state, 1e-12);
        }
    }

    [Fact]
    public void Model_noise_adds_its_variance_and_leaves_the_mean()
    {
        var still = new StepFunctionModel((_, _) => { }, new double[50], timeStep: 1);
        var filter = new EnsembleFilter(still, Measurement.Of([0], 1), new() { Members = 40, ModelNoise = 0.5 });
        filter.Start(new Ensemble(50, 40));
        for (int row = 0; row < 5; row++)
            filter.Assimilate([double.NaN]);

        Check.Close(new double[50], filter.Mean, 1e-14);
        Assert.Equal(4 * 0.25, Enumerable.Range(0, 50).Average(i => filter.Ensemble[i].ToArray().Sum(value => value * value) / 39), 0.1);
    }

    /// <summary>The published errors are 0.18 and 0.22 (Sakov and Oke 2008).</summary>
    [Theory]
    [InlineData(FilterKind.Etkf, 24, 1.04, 0.20)]
    [InlineData(FilterKind.Stochastic, 40, 1.12, 0.25)]
    [Trait("Category", "Slow")]
    public void It_tracks_Lorenz_96_from_a_cold_start(FilterKind kind, int members, double inflation, double most)
    {
        Twin twin = Twin.Of(new Lorenz96(), new Lorenz96(), Twin.Every(1, 40, noise: 1), 4500);
        var filter = new EnsembleFilter(twin.Model, twin.Sensors, new() { Kind = kind, Members = members, Inflation = inflation });
        twin.Follow(filter, 500);
        Assert.InRange(twin.Follow(filter, 4500), 0.16, most);
    }

    [Fact]
    public void A_large_filter_is_the_same_on_threads_and_allocates_nothing_there()
    {
        Twin twin = Twin.Of(new Lorenz96(2501), new Lorenz96(2501), Twin.Every(2, 2501, noise: 0.5), 4);
        var settings = new FilterSettings { Members = 9, Localization = 2, RelativeNoise = 0.02 };
        EnsembleFilter alone = new(twin.Model, twin.Sensors, settings),
            threaded = new(twin.Model, twin.Sensors, settings, Backend.Simd.WithThreads(3));

        Assert.Equal(twin.Follow(alone, 4), twin.Follow(threaded, 4));
        Check.Close(alone.Ensemble, threaded.Ensemble, 0);
        Assert.Equal(alone.InnovationDeviations, threaded.InnovationDeviations);
        Check.NoAllocation(() => threaded.Assimilate(twin.Readings[3]), repeats: 3);
    }

    [Fact]
    public void A_rows_inputs_act_until_the_next_row()
    {
        var adder = new StepFunctionModel((state, inputs) => state[0] += inputs[0], [0], timeStep: 1, inputCount: 1);
        var filter = new EnsembleFilter(adder, Measurement.Of([0], 1), new() { Members = 3 });
        filter.Start(new Ensemble(1, 3));
        var forecaster = new Forecaster(filter, adder);
        forecaster.Assimilate([double.NaN], [1]);
        forecaster.Assimilate([double.NaN], [10]);
        Assert.Equal(1, filter.Mean[0]);

        var forecast = new double[3];
        EnsembleForecast members = forecaster.CreateEnsembleForecast(3);
        forecaster.Forecast(forecast, [100, 1000]);
        forecaster.Forecast(members, [100, 1000]);
        Assert.Equal([11, 111, 1111], forecast);
        Assert.Equal(1111, members.Mean(3, 0));
        Check.Refused(
            ("inputs has 0 values", () => forecaster.Assimilate([0])),
            ("inputs must be finite", () => forecaster.Assimilate([0], [double.NaN])),
            ("next 2 rows", () => forecaster.Forecast(forecast, [100])),
            ("futureInputs must be finite", () => forecaster.Forecast(forecast, [100, double.NaN])));
        Assert.Equal(2, filter.Rows);
    }

    [Fact]
    public void A_run_from_a_tiny_seed_shows_the_attractor_and_one_that_explodes_stays_finite()
    {
        var lorenz = new Lorenz63();
        Stepper stepper = lorenz.CreateStepper(1);
        Ensemble member = new(3, 1);
        void Step(Span<double> state, ReadOnlySpan<double> _)
        {
            member.Fill(state);
            stepper.Step(member);
            member.GetMember(0, state);
        }

        Climate seeded = Climate.Survey(new StepFunctionModel(Step, [1e-9, 0, 0], 0.01), Measurement.Of([2], 1), null, 0);
        Assert.All(seeded.Variation, variation => Assert.InRange(variation, 5, 12));
        foreach (double growth in (double[])[1.01, 3])
        {
            Assert.InRange(Climate.Survey(new StepFunctionModel((state, _) => state[0] *= growth, [1], 1), Measurement.Of([0], 1), null, 0)
                .Variation[0], 1, 1e4);
        }
    }

    [Fact]
    public void Readings_set_the_scale_of_a_model_that_stays_at_rest()
    {
        var resting = new StepFunctionModel((state, _) => Multiply(s_step, state), [1e-6, 0, 0], timeStep: 1);
        var readings = new Series(Sample.Normal(500, seed: 1, deviation: 20), 1);
        readings[7][0] = 1e30;
        readings[9][0] = double.NaN;
        Climate climate = Climate.Survey(resting, Measurement.Of([0], 0.1), new Recording(readings, resting.TimeStep), 0);

        Assert.InRange(climate.Variation[0], 15, 25);
        Assert.All(climate.Variation, variation => Assert.InRange(variation, 5, 80));
        Assert.InRange(
            Climate.Survey(resting, Measurement.Of([0], 20), new Recording(readings, resting.TimeStep), 0).Variation[0], 0, 1e-5);
    }

    [Fact]
    public void Mistakes_say_what_to_change()
    {
        Model model = new Lorenz63();
        Measurement sensors = Measurement.Of([0, 1], 1);
        var filter = new EnsembleFilter(model, sensors, new() { Members = 4 });
        Check.Refused(
            ("above zero, but is 0", () => Measurement.Of([0], 0)),
            ("above zero, but is -1", () => Noise.Independent(1, -1)),
            ("above zero, but is NaN", () => Noise.Independent(double.NaN)),
            ("positive definite", () => Noise.Correlated(new double[,] { { 1, 2 }, { 2, 1 } })),
            ("must be finite", () => Noise.Correlated(new[,] { { double.PositiveInfinity } })),
            ("symmetric", () => Noise.Correlated(new[,] { { 1, 0.5 }, { 0.1, 1 } })),
            ("The noise has 2 values, but 3", () => Measurement.Of([0, 1, 2], Noise.Independent(1, 2))),
            ("number of readings", () => Measurement.Of([], 1)),
            ("variables are 0 to 2", () => _ = new EnsembleFilter(model, Measurement.Of([3], 1))),
            ("matrix has 2 values, but 3", () => _ = new EnsembleFilter(model, Measurement.Linear(new double[1, 2], 1))),
            ("filter.members must be from 2", () => _ = new EnsembleFilter(model, sensors, new() { Members = 1 })),
            ("filter.inflation must be above 0", () => _ = new EnsembleFilter(model, sensors, new() { Inflation = 0 })),
            ("reading has 1 values, but 2", () => filter.Assimilate([1])),
            ("3 and 4 are needed", () => filter.Start(new Ensemble(3, 5))),
            ("2 and 4 are needed", () => new Etkf(sensors, 4).Update(new Ensemble(3, 4), new Ensemble(3, 4), [0, 0])));
        Assert.Equal(0, filter.Rows);
    }

    private static void Multiply(double[,] matrix, Span<double> state)
    {
        double[] old = state.ToArray();
        for (int i = 0; i < old.Length; i++)
            state[i] = old.Select((value, j) => matrix[i, j] * value).Sum();
    }
}
