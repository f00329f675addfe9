namespace MlDaFast.Tests;

/// <summary>A filter with a perfect model of Lorenz 63, and readings as plants and loggers give them.</summary>
public class TroubleTests
{
    private const int Settled = 300;
    private const double Tracking = 0.1;

    private static readonly FilterSettings s_settings = new() { Members = 12, Inflation = 1.02 };

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity)]
    public void A_sensor_that_is_always_missing_might_as_well_not_be_there(double missing)
    {
        Twin twin = Perfect(100, 0, 2);
        EnsembleFilter without = new(twin.Model, twin.Sensors, s_settings);
        EnsembleFilter with = new(twin.Model, Measurement.Of([0, 1, 2], 0.1), s_settings);
        for (int row = 0; row < 100; row++)
        {
            without.Assimilate(twin.Readings[row]);
            with.Assimilate([twin.Readings[row][0], missing, twin.Readings[row][1]]);
        }

        Check.Close(without.Ensemble, with.Ensemble, 1e-12);
        Assert.True(double.IsNaN(with.Innovations[1]));
        Assert.Equal(0, with.Health.Rejected);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.9)]
    public void It_tracks_through_values_missing_at_random(double share)
    {
        Twin twin = Perfect(2000);
        var random = new SeededRandom(1);
        foreach (ref double value in twin.Readings.Values)
            value = random.NextUniform() < share ? double.NaN : value;
        Assert.InRange(twin.Follow(Settle(twin, s_settings), 2000), 0, Tracking);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(Settled, true)]
    [InlineData(Settled, false)]
    public void It_finds_the_state_after_a_long_gap(int firstRow, bool recovery)
    {
        const int End = 4000;
        Twin twin = Perfect(End + 600);
        twin.Readings.Slice(firstRow, End - firstRow).Values.Fill(double.NaN);
        var filter = new EnsembleFilter(twin.Model, twin.Sensors, s_settings with { Recovery = recovery, Inflation = 1.1 });

        Assert.InRange(twin.Follow(filter, End), 1, 15);
        Assert.False(filter.IsReliable);
        twin.Follow(filter, End + 100);
        Assert.InRange(twin.Follow(filter, End + 600), 0, Tracking);
        Assert.True(filter.IsReliable);
    }

    [Fact]
    public void Inflation_does_not_blow_up_a_variable_whose_sensor_has_failed()
    {
        var still = new StepFunctionModel((_, _) => { }, [1, 1], timeStep: 1);
        var filter = new EnsembleFilter(still, Measurement.Of([0, 1], 0.01), new() { Inflation = 1.5, Recovery = false });
        for (int row = 0; row < 3000; row++)
            filter.Assimilate([1, double.NaN]);
        Assert.All(filter.Ensemble[1].ToArray(), value => Assert.InRange(value, 0, 2));
    }

    [Theory]
    [InlineData(5, 6.0)]
    [InlineData(-9999, 6.0)]
    [InlineData(9.97e36, null)]
    [InlineData(double.MinValue, null)]
    public void A_rejected_value_is_counted_and_is_as_good_as_missing(double error, double? gate)
    {
        Twin spoilt = Perfect(1000);
        Twin gappy = Perfect(1000);
        for (int row = Settled; row < 1000; row += 50)
        {
            spoilt.Readings[row][row % 3] = spoilt.Truth[row][row % 3] + error;
            gappy.Readings[row][row % 3] = double.NaN;
        }

        EnsembleFilter gated = Settle(spoilt, s_settings with { Gate = gate });
        EnsembleFilter expected = Settle(gappy, s_settings with { Gate = gate });
        long before = gated.Health.Rejected;

        Assert.Equal(gappy.Follow(expected, 1000), spoilt.Follow(gated, 1000));
        Assert.Equal(14, gated.Health.Rejected - before);
        Assert.Equal(before, expected.Health.Rejected);
    }

    [Theory]
    [InlineData(1, 1000)]
    [InlineData(3, 10)]
    public void Stuck_sensors_behind_a_gate_do_not_cost_the_state(int sensors, int rows)
    {
        Twin twin = Perfect(1500);
        for (int row = Settled; row < Settled + rows; row++)
            twin.Readings[row][^sensors..].Fill(-9999);
        EnsembleFilter filter = Settle(twin, s_settings with { Gate = 6 });
        FilterHealth before = filter.Health;

        Assert.InRange(twin.Follow(filter, 1500), 0, Tracking);
        Assert.Equal((before.Rejected + sensors * rows, before.Recoveries), (filter.Health.Rejected, filter.Health.Recoveries));
    }

    [Theory]
    [InlineData(0, 1e4)]
    [InlineData(0, 1e30)]
    [InlineData(Settled, 1e3)]
    [InlineData(Settled, 1e6)]
    public void Without_a_gate_an_outlier_is_survived(int row, double value)
    {
        Twin twin = Perfect(1200);
        twin.Readings[row][0] = value;
        var filter = new EnsembleFilter(twin.Model, twin.Sensors, s_settings);
        twin.Follow(filter, row + 3);
        Assert.True(row == 0 || filter.Health.Glitches == 1);
        twin.Follow(filter, 700);
        Assert.InRange(twin.Follow(filter, 1200), 0, Tracking);
    }

    [Theory]
    [InlineData(null, 0)]
    [InlineData(4.0, 0)]
    [InlineData(4.0, 0, 1, 2)]
    public void A_lost_state_is_reported_and_found_again(double? gate, params int[] measured)
    {
        Twin twin = Jumping(measured);
        EnsembleFilter filter = Settle(twin, s_settings with { Gate = gate });
        FilterHealth before = filter.Health;

        twin.Follow(filter, Settled + 10);
        Assert.True(filter.Health.LostRows > before.LostRows && filter.Health.Recoveries > before.Recoveries);
        twin.Follow(filter, Settled + 300);
        Assert.InRange(twin.Follow(filter, 1000), 0, 2 * Tracking);
        Assert.False(filter.Health.IsLost);
    }

    [Fact]
    public void Without_recovery_a_lost_state_is_only_reported()
    {
        Twin twin = Jumping(0);
        var settings = new HybridSettings { Filter = s_settings with { Inflation = 1.0, Recovery = false } };
        AssimilationResult result = Assimilation.Run(twin.Model, twin.Sensors, twin.Readings, new() { Settings = settings });

        Assert.Equal(0, result.Filter.Health.Recoveries);
        Assert.Contains(
            $"lost the state in {result.Filter.Health.LostRows} of 1000 rows. Raise filter.inflation", Assert.Single(result.Notes));
    }

    [Fact]
    public void A_blow_up_names_its_row_and_a_recovering_filter_can_go_on_afterwards()
    {
        bool broken = false;
        var model = new StepFunctionModel((state, _) => state[0] = broken ? double.NaN : state[0], [1], timeStep: 1);
        foreach ((bool recovery, int row) in ((bool, int)[])[(false, 20), (true, 26)])
        {
            broken = false;
            var filter = new EnsembleFilter(model, Measurement.Of([0], 0.01), s_settings with { Recovery = recovery });
            string message = Assert.Throws<NumericalException>(() =>
            {
                for (; filter.Rows < 100; broken = filter.Rows >= 20)
                    filter.Assimilate([1]);
            }).Message;
            Assert.Contains($"blew up at row {row}. Raise model.substeps", message);
            if (!recovery)
                continue;

            Assert.True(filter.Health.IsLost && double.IsFinite(filter.Mean[0]));
            for (broken = false; filter.Rows < 100;)
                filter.Assimilate([1]);
            Assert.Equal(1, filter.Mean[0], 0.01);
        }
    }

    [Fact]
    public void Members_outside_a_measurements_domain_are_tolerated_or_named()
    {
        var level = new StepFunctionModel((_, _) => { }, [0.01], timeStep: 1);
        var flow = Measurement.Nonlinear(1, (state, reading) => reading[0] = Math.Sqrt(state[0]), 0.01);
        EnsembleFilter Run(bool recovery)
        {
            var filter = new EnsembleFilter(level, flow, s_settings with { ModelNoise = 0.01, Recovery = recovery });
            while (filter.Rows < 200)
                filter.Assimilate([0.1]);
            return filter;
        }

        Assert.Equal(0.01, Run(recovery: true).Mean[0], 0.005);
        Assert.Contains("the measurement of it is not", Assert.Throws<NumericalException>(() => Run(recovery: false)).Message);
    }

    private static Twin Perfect(int rows, params int[] measured) => Twin.Lorenz63(rows, measured) with { Model = new Lorenz63() };

    /// <summary>The truth jumps to its mirror image, which is a path of the system too.</summary>
    private static Twin Jumping(params int[] measured)
    {
        Twin twin = Perfect(1000, measured);
        for (int row = Settled; row < 1000; row++)
        {
            for (int variable = 0; variable < 2; variable++)
                twin.Truth[row][variable] *= -1;
            for (int column = 0; column < Math.Min(2, measured.Length); column++)
                twin.Readings[row][column] *= -1;
        }

        return twin;
    }

    private static EnsembleFilter Settle(Twin twin, FilterSettings settings)
    {
        var filter = new EnsembleFilter(twin.Model, twin.Sensors, settings);
        twin.Follow(filter, Settled);
        return filter;
    }
}
