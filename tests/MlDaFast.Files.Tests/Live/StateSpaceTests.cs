namespace MlDaFast.Files.Tests;

public class StateSpaceTests
{
    [Fact]
    public void Glitches_are_counted_and_cost_nothing()
    {
        LiveCase glitches = LiveCase.Load("glitches");
        Forecaster forecaster = LiveCase.Untrained(glitches.Problem, 0.1, 0.2, 0.2);
        Assert.InRange(glitches.Error(forecaster, 0), 0, 0.12);
        Assert.Equal(25, forecaster.Filter.Health.Glitches);
    }

    [Fact]
    public void Infinite_readings_train_and_calibrate_as_missing_ones_do()
    {
        static double[] SpreadsWith(double mark)
        {
            Problem problem = Problem.Parse(Problems.Equations);
            (_, Series readings) = Simulation.Run(new Lorenz63(), problem.Measurement, rows: 600);
            for (int row = 20; row < readings.Rows; row += 37)
                readings[row][0] = row % 2 == 0 ? mark : -mark;

            Forecaster hybrid = HybridTrainer.Train(problem.Model, problem.Measurement, readings).Hybrid;
            EnsembleForecast members = hybrid.CreateEnsembleForecast(20);
            hybrid.Forecast(members);
            return [.. Enumerable.Range(1, 20).Select(lead => members.Spread(lead, 0))];
        }

        double[] spreads = SpreadsWith(double.PositiveInfinity);
        Assert.Equal(SpreadsWith(double.NaN), spreads);
        Assert.All(spreads, spread => Assert.InRange(spread, 1e-4, 1));
    }

    [Fact]
    public void An_angle_is_followed_round_its_circle_in_the_turn_of_its_readings()
    {
        LiveCase angle = LiveCase.Load("wrapped-angle");
        Forecaster forecaster = LiveCase.Untrained(angle.Problem, 0, 0);
        EnsembleForecast members = forecaster.CreateEnsembleForecast(1);
        double error = angle.Error(forecaster, 0, () =>
        {
            forecaster.Forecast(members);
            Assert.Equal(angle.Recording.Readings[(int)forecaster.Filter.Rows - 1][0], forecaster.Filter.Mean[0], 0.2);
            Assert.InRange(members.Quantile(1, 0, 0.95) - members.Quantile(1, 0, 0.05), 0, 0.5);
        });
        Assert.InRange(error, 0, 0.004);
    }

    [Fact]
    public void No_member_mean_or_quantile_leaves_its_bounds_and_a_variable_can_rest_on_one()
    {
        LiveCase substrate = LiveCase.Load("positive-substrate", "model.parameters.mumax=0.4");
        Forecaster forecaster = LiveCase.Untrained(substrate.Problem, 0.001, 0.05);
        forecaster.SpreadFactors = [3];
        EnsembleForecast members = forecaster.CreateEnsembleForecast(5);
        substrate.Error(forecaster, 1, () =>
        {
            forecaster.Forecast(members);
            Assert.True(forecaster.Filter.Mean[1] >= 0 && forecaster.Filter.Ensemble[1].ToArray().Min() >= 0);
            Assert.True(members.Quantile(5, 1, 0) >= 0);
        });

        // Clipping that noise would hold the mean near 0.1.
        Assert.InRange(forecaster.Filter.Mean[1], 0, 0.02);
    }

    [Fact]
    public void Projection_keeps_the_mean_between_two_bounds()
    {
        Model model = new StepFunctionModel((_, _) => { }, [0, 0], 1).WithTraits(new VariableTraits { Lowest = 0, Highest = 1 });
        var members = new Ensemble(2, 5);
        ((double[])[-2, 0.1, 0.5, 0.9, 1.5]).CopyTo(members[0]);
        ((double[])[0.5, 0.9, 1, 2, 3]).CopyTo(members[1]);
        StateSpace.Of(model).Project(members);
        Assert.Equal(1, members[0].ToArray().Sum(), 1e-14);
        Assert.All(members[0].ToArray(), value => Assert.InRange(value, 0, 1));
        Assert.All(members[1].ToArray(), value => Assert.Equal(1, value));
    }

    [Fact]
    public void Sums_with_counting_noise_find_the_hidden_state()
    {
        LiveCase counts = LiveCase.Load("weekly-counts", "model.parameters.beta=0.3");
        Forecaster forecaster = LiveCase.Untrained(counts.Problem, 0, 0, 0);
        double error = counts.Error(
            forecaster, 1, () => Assert.Equal(forecaster.Filter.Rows == 1, double.IsNaN(forecaster.Filter.Innovations[0])), skipped: 0);
        Assert.InRange(error, 0, 60);
    }

    [Fact]
    public void Members_outside_the_equations_domain_are_replaced_and_counted()
    {
        Problem tank = Tank("0.1 - sqrt(x)", start: 0.01);
        Forecaster forecaster = LiveCase.Untrained(tank, 0.006);
        for (int row = 0; row < 200; row++)
            forecaster.Assimilate([0.01]);

        EnsembleForecast members = forecaster.CreateEnsembleForecast(50);
        forecaster.Forecast(members);
        Assert.Equal(0, forecaster.Filter.Health.Recoveries);
        Assert.True(forecaster.Filter.Health.Replaced > 0 && members.Replaced > 0);
        Assert.Equal(0.01, members.Mean(50, 0), 0.01);
    }

    [Fact]
    public void A_steep_law_gets_a_first_ensemble_that_it_can_carry()
    {
        Problem diode = Problem.Parse("""
            [model]
            dt = 0.01
            substeps = 10
            start = { v = 0.55, x = 0 }
            equations = { v = "1 + sin(t) - 1e-12*exp(v/0.025)", x = "v - x" }
            """ + Problems.MeasureX);
        var filter = new EnsembleFilter(diode.Model, diode.Measurement);
        for (int row = 0; row < 5; row++)
            filter.Assimilate([0.0055 * row]);

        Assert.Equal(0, filter.Health.Recoveries);
        Assert.InRange(filter.Mean[0], 0.4, 0.8);
    }

    [Fact]
    public void A_forecast_that_must_fail_names_the_variable_and_its_equation()
    {
        Problem draining = Problem.Parse("""
            [model]
            dt = 0.1
            substeps = 4
            start = { x = 0, h = 1 }
            start_spread = { h = 0 }
            equations = { x = "h", h = "-1 - sqrt(h)" }
            """ + Problems.MeasureX);
        Forecaster forecaster = LiveCase.Untrained(draining, 0, 0);
        forecaster.Assimilate([0]);
        Action[] forecasts = [() => forecaster.Forecast(new double[100]), () => forecaster.Forecast(forecaster.CreateEnsembleForecast(50))];
        Assert.All(
            forecasts, act => Assert.Contains("'h', whose equation is '-1 - sqrt(h)'", Assert.Throws<NumericalException>(act).Message));
    }

    private static Problem Tank(string rate, double start) => Problem.Parse(FormattableString.Invariant(
        $"[model]\ndt = 0.1\nsubsteps = 4\nstart = {{ x = {start} }}\nequations = {{ x = '{rate}' }}{Problems.MeasureX}"));
}
