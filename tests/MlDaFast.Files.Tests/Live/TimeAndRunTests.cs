namespace MlDaFast.Files.Tests;

public class TimeAndRunTests
{
    private const int Rows = 30;

    [Theory]
    [InlineData("step", 0.2)]
    [InlineData("linear", 0.01)]
    [InlineData("cubic", 0.001)]
    public void Forecasts_follow_the_time_and_the_inputs_between_rows(string hold, double tolerance)
    {
        // x′ = u + t with u = cos t, from x = 0 at t = 2.
        static double Exact(double time) => Math.Sin(time) - Math.Sin(2) + (time * time - 4) / 2;
        Forecaster forecaster = LiveCase.Untrained(Integrating(hold), 0);
        forecaster.StartRun(2);
        for (int row = 0; row < 5; row++)
            forecaster.Assimilate([double.NaN], [Math.Cos(2 + 0.1 * row)]);

        double[] times = [2.5, 2.57, 2.7, 2.9, 2.95];
        var states = new double[times.Length];
        forecaster.ForecastAt(times, states, [.. times.Select(Math.Cos)]);
        Assert.Equal(2.4, forecaster.Filter.Time, 1e-15);
        Assert.Equal(times.Select(Exact), states, (exact, forecast) => Math.Abs(exact - forecast) < tolerance / 5);

        // The last lead's input is held where it is not given.
        forecaster.Forecast(states.AsSpan(0, 1));
        Assert.Equal(forecaster.Filter.Mean[0] + 0.1 * (Math.Cos(2.4) + 2.45), states[0], 1e-12);
    }

    [Fact]
    public void Each_run_is_filtered_as_if_it_were_alone()
    {
        Recording second = Uneven(seed: 2);
        Recording both = Recording.Join(Uneven(seed: 1), second);
        Forecaster joined = Reservoirs.Untrained(Problem.Parse(Problems.Driven));
        joined.CarryOver = Reservoirs.CarryOver(joined);
        Forecaster alone = joined.Clone();
        for (int row = 0; row < both.Rows; row++)
            joined.Assimilate(both, row);

        for (int row = 0; row < second.Rows; row++)
            alone.AssimilateAt(second.Times[row], second.Readings[row], second.Inputs[row]);

        Assert.Equal(Ahead(alone), Ahead(joined));
        Assert.Equal((2 * Rows, Rows), (joined.Filter.Rows, joined.Filter.RunRows));
    }

    [Fact]
    public void The_smoother_passes_on_every_row_and_nothing_across_a_join()
    {
        Problem problem = Problem.Parse(Problems.Driven);
        List<double[]> Smooth(Recording recording)
        {
            var filter = new EnsembleFilter(LiveCase.Untrained(problem, 0.01, 0.01).Filter.Setup with { Lag = 4 });
            var sink = new Sink();
            var smoothed = new SmoothedStates(filter, sink);
            for (int row = 0; row < recording.Rows; row++)
            {
                filter.Assimilate(recording, row);
                smoothed.Follow();
            }

            smoothed.Finish();
            return sink;
        }

        Recording[] runs = [Uneven(1), Uneven(2).Slice(0, 2), Uneven(3)];
        Assert.Equal(runs.SelectMany(Smooth), Smooth(Recording.Join(runs)));
    }

    [Fact]
    public void A_recording_follows_on_from_the_last_row_and_an_earlier_time_is_refused()
    {
        Forecaster forecaster = LiveCase.Untrained(Problem.Parse(Problems.Driven), 0.01, 0.01);
        var regular = new Recording(new Series(3, 1), 0.1, new Series(3, 1));
        foreach (int row in (int[])[1, 2, 0, 1, 2])
            forecaster.Assimilate(regular, row);

        Assert.Equal(0.5, forecaster.Filter.Time, 1e-15);
        Assert.Equal("time", Assert.Throws<ArgumentException>(() => forecaster.AssimilateAt(0.4, [0], [0])).ParamName);
        Assert.Equal("row", Assert.Throws<ArgumentException>(() => forecaster.Assimilate(Uneven(1), 0)).ParamName);
        Assert.Equal("times", Assert.Throws<ArgumentException>(() => forecaster.ForecastAt([0.7, 0.6], new double[4], [0])).ParamName);
        Assert.Equal(5, forecaster.Filter.Rows);

        forecaster.StartRun();
        Assert.Throws<InvalidOperationException>(() => forecaster.Forecast(new double[2]));
    }

    [Fact]
    public void The_evaluator_steps_the_forecasts_that_a_user_gets_and_passes_over_infinite_readings()
    {
        const int Start = 20;
        Recording recording = Uneven(1);
        recording.Readings[Start + 2][0] = double.PositiveInfinity;
        Forecaster forecaster = Reservoirs.Untrained(Problem.Parse(Problems.Driven, "model.hold=linear"));
        forecaster.SpreadFactors = [1.5, 2];
        forecaster.CarryOver = Reservoirs.CarryOver(forecaster);
        for (int row = 0; row <= Start; row++)
            forecaster.Assimilate(recording, row);

        Recording future = recording.Slice(Start + 1, 6);
        var point = new Series(6, 2);
        EnsembleForecast members = forecaster.CreateEnsembleForecast(6);
        forecaster.ForecastAt(future.Times, point.Values, future.Inputs.Values);
        forecaster.ForecastAt(future.Times, members, future.Inputs.Values);
        ForecastRun[] runs = [forecaster.CreatePointRun(), forecaster.CreateMemberRun(calibrated: true)];
        ForecastEvaluator[] evaluators = [.. runs.Select(run => new ForecastEvaluator(run, forecaster.Filter.Measurement, recording))];
        Array.ForEach(runs, run => run.Start());
        Array.ForEach(evaluators, evaluator => evaluator.Begin(Start));
        for (int lead = 1; lead <= 6; lead++)
        {
            Array.ForEach(evaluators, evaluator => evaluator.Advance());
            Assert.Equal(point[lead - 1][0], evaluators[0].Predicted[0][0]);
            Assert.Equal(members[lead][0].ToArray(), evaluators[1].Predicted[0].ToArray());
            Assert.Equal(lead == 2, double.IsNaN(evaluators[1].Observed(0, 0)));
        }
    }

    [Fact]
    public void Nothing_allocates_on_an_uneven_clock_with_every_feature_on()
    {
        Problem problem = Problem.Parse(
            Problems.Driven, "model.hold=cubic", "model.periodic.x=6.283", "model.bounds.v=[-0.5, 0.5]", "measure.noise='0.1 + value^2'");
        Forecaster forecaster = Reservoirs.Untrained(problem);
        forecaster.CarryOver = Reservoirs.CarryOver(forecaster);
        forecaster.SpreadFactors = [2];
        Recording recording = Recording.Join(Uneven(1), Uneven(2));
        EnsembleForecast members = forecaster.CreateEnsembleForecast(3);
        double[] states = new double[6];
        double[] inputs = new double[3];
        long before = 0;
        for (int row = 0; row < recording.Rows; row++)
        {
            before = row == 5 ? GC.GetAllocatedBytesForCurrentThread() : before;
            forecaster.Assimilate(recording, row);
            double now = forecaster.Filter.Time;
            forecaster.ForecastAt([now + 0.03, now + 0.3, now + 0.4], states, inputs);
            forecaster.Forecast(members, inputs);
            states[0] = members.Quantile(3, 0, 0.9) + forecaster.Filter.LogLikelihood;
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(24)]
    [InlineData(1001)]
    public void The_quantiles_own_sort_orders_any_count(int count)
    {
        var random = new Random(count);
        double[] values = [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(50))];
        double[] expected = [.. values.Order()];
        Quantiles.Sort(values);
        Assert.Equal(expected, values);
    }

    private static Problem Integrating(string hold) => Problem.Parse($$"""
        [model]
        dt = 0.1
        hold = "{{hold}}"
        inputs = ["u"]
        start = { x = 0 }
        start_spread = { x = 0 }
        equations = { x = "u + t" }
        """ + Problems.MeasureX);

    private static Recording Uneven(int seed)
    {
        var random = new Random(seed);
        double[] times = [.. Enumerable.Range(0, Rows).Select(row => 0.13 * row + 0.1 * random.NextDouble())];
        double[] readings = [.. times.Select(time => Math.Cos(time) + 0.1 * random.NextDouble())];
        return new(new Series(readings, 1), times, new Series(times.Select(Math.Sin).ToArray(), 1));
    }

    private static double[] Ahead(Forecaster forecaster)
    {
        var states = new double[10];
        forecaster.Forecast(states, new double[5]);
        return states;
    }

    private sealed class Sink : List<double[]>, IStateSink
    {
        public void Add(ReadOnlySpan<double> state, bool reliable) => Add(state.ToArray());
    }
}
