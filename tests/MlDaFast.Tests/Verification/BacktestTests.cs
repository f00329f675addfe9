namespace MlDaFast.Tests;

public class BacktestTests
{
    private const int Training = 400;

    private static readonly Measurement s_sensors = Measurement.Of([0, 2], Noise.Independent(0.3, 0.5));
    private static readonly (Series Truth, Series Readings) s_data = Simulation.Run(new Lorenz63(timeStep: 0.02), s_sensors, 640, seed: 3);
    private static readonly TrainingResult s_trained = Train(new Lorenz63(b: 31, timeStep: 0.02), s_sensors, s_data.Readings);
    private static readonly BacktestOptions s_options = new() { TrainingRows = Training, Leads = 100, Every = 20 };

    [Theory]
    [InlineData(15, new[] { 9 })]
    [InlineData(17, new[] { 9 })]
    [InlineData(18, new[] { 9, 12 })]
    public void Forecasts_start_while_a_whole_one_fits(int rows, int[] starts) =>
        Assert.Equal(starts, Backtest.Starts(rows, new() { TrainingRows = 10, Leads = 5, Every = 3 }));

    [Fact]
    public void Too_few_rows_say_how_many_are_needed() =>
        Assert.Contains(
            "needs 15 rows", Assert.Throws<ArgumentException>(() => Backtest.Starts(14, new() { TrainingRows = 10, Leads = 5 })).Message);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Each_score_is_that_of_a_forecast_made_by_hand(bool withTruth)
    {
        var seen = new Dictionary<int, double[]>();
        BacktestResult result = Run(s_options with
        {
            Truth = withTruth ? s_data.Truth : null,
            OnForecast = (scheme, start, forecast) => seen[scheme == "hybrid" ? start : -start] = forecast.Values.ToArray(),
        });

        Forecaster byHand = s_trained.Hybrid.Clone();
        var forecast = new Series(100, 3);
        int row = Training;
        Assert.Equal(8, result.Starts.Count);
        foreach ((int index, int start) in result.Starts.Index())
        {
            while (row <= start)
                byHand.Assimilate(s_data.Readings[row++]);
            byHand.Forecast(forecast.Values);
            Assert.Equal(forecast.Values.ToArray(), seen[start]);
            var predicted = new Series(forecast.Values.ToArray().Where((_, i) => i % 3 != 1).ToArray(), 2);
            int expected = withTruth
                ? ValidTime.Steps(forecast, s_data.Truth.Slice(row, 100))
                : ValidTime.MeasuredSteps(predicted, s_data.Readings.Slice(row, 100), [Deviation(0), Deviation(1)]);
            Assert.Equal(expected, result["hybrid"].ValidSteps[index]);
        }
    }

    [Fact]
    public void A_forecast_does_not_depend_on_later_rows()
    {
        var altered = new Series(s_data.Readings.Values.ToArray(), 2);
        altered[440][0] += 1;
        List<(int Start, double Last)> before = Forecasts(s_data.Readings), after = Forecasts(altered);
        Assert.All(before.Zip(after), pair => Assert.Equal(pair.First.Start < 440, pair.First == pair.Second));

        static List<(int, double)> Forecasts(Series readings)
        {
            var ends = new List<(int, double)>();
            ForecastObserver keep = (_, start, forecast) => ends.Add((start, forecast.Values[^1]));
            Run(s_options with { EnsembleStarts = 0, OnForecast = keep }, readings);
            return ends;
        }
    }

    [Fact]
    public void Threads_change_no_score()
    {
        SchemeScore one = Run(s_options)["hybrid"], three = Run(s_options with { Backend = Backend.Simd.WithThreads(3) })["hybrid"];
        Assert.Equal(one.ValidSteps, three.ValidSteps);
        Assert.Equal(one.ErrorByLead, three.ErrorByLead);
        Assert.Equal((one.InnovationRatio, one.Ensemble.Crps, one.Ensemble.Coverage),
            (three.InnovationRatio, three.Ensemble.Crps, three.Ensemble.Coverage));
    }

    [Fact]
    public void Forecasts_that_fall_in_a_gap_are_not_scored()
    {
        var gappy = new Series(s_data.Readings.Values.ToArray(), 2);
        gappy.Slice(420, 25).Values.Fill(double.NaN);
        BacktestResult result = Run(s_options with { Leads = 10 }, gappy);
        Assert.Equal([399, 439, 459], result.Starts.Take(3));
        Assert.Equal(result.Starts.Count, result["baseline"].ValidSteps.Count);
        Assert.Contains(result.Notes, note => note.Contains("1 of 12 forecasts fall wholly in gaps"));
        Assert.Contains(result.Notes, note => note.Contains("only a lower bound"));
        Assert.True(double.IsFinite(result["baseline"].InnovationRatio + result["baseline"].Ensemble.Crps));
    }

    [Fact]
    public void Known_inputs_reach_the_right_leads_and_a_blow_up_is_counted()
    {
        // The state is the last input, except that the forecaster's model cannot bear an input of 1000.
        Series inputs = new(Sample.Normal(460, seed: 1), 1);
        inputs[455][0] = 1000;
        var sensor = Measurement.Of([0], 0.1);
        (Series truth, Series readings) =
            Simulation.Run(new StepFunctionModel((x, u) => x[0] = u[0], [0], 1, inputCount: 1), sensor, 460, inputs: inputs);
        var frail = new StepFunctionModel(
            (x, u) => x[0] = u[0] == 1000 && Math.Abs(x[0] - inputs[454][0]) < 1e-12 ? double.NaN : u[0], [0], 1, inputCount: 1);

        Forecaster baseline = Train(frail, sensor, readings, inputs, modelNoise: 0.05).Baseline;
        BacktestOptions options =
            new() { TrainingRows = Training, Leads = 20, Every = 20, Inputs = inputs, Truth = truth, EnsembleStarts = 0 };
        BacktestResult result = Backtest.Run([("model", baseline)], readings, options);
        Assert.Equal([20, 20, 17], result["model"].ValidSteps);
        Assert.Equal((1, 2), (result["model"].BlowUps, result["model"].StillValid));
        Assert.Contains(result.Notes, note => note.Contains("1 of 3 forecasts blew up"));
    }

    [Fact]
    public void Members_that_run_away_count_as_blown_up_before_they_overflow()
    {
        // At the fourth lead of the last of three forecasts, the members' differences grow by a factor of 1e60, and stay finite.
        var inputs = new Series(430, 1);
        var sensor = Measurement.Of([0], 0.1);
        inputs[422][0] = 1e60;
        var readings = new Series(Sample.Normal(430, seed: 2, deviation: 0.1), 1);
        var model = new StepFunctionModel((x, u) => x[0] = u[0] > 0 ? u[0] * x[0] : Math.Clamp(x[0], -1, 1), [0], 1, inputCount: 1);

        BacktestOptions options = new() { TrainingRows = Training, Leads = 10, Every = 10, Inputs = inputs };
        Forecaster baseline = Train(model, sensor, readings, inputs, modelNoise: 0.05).Baseline;
        EnsembleScore score = Backtest.Run([("model", baseline)], readings, options)["model"].Ensemble;
        Assert.Equal((3, 1), (score.Starts, score.BlowUps));
        Assert.InRange(score.Crps, 0.1, 2);
        Assert.Equal([false, false, false, true], score.Rmse.ScaledByLead.Take(4).Select(double.IsInfinity));
    }

    [Fact]
    public void A_forecaster_that_has_seen_the_test_rows_is_refused() =>
        Assert.Contains(
            "must not see", Assert.Throws<ArgumentException>(() => Run(s_options with { TrainingRows = Training - 1 })).Message);

    [Fact]
    public void It_can_be_cancelled() =>
        Assert.Throws<OperationCanceledException>(() => Run(s_options with { Cancellation = new(canceled: true) }));

    [Theory]
    [InlineData(0, 1)]
    [InlineData(-0.7, 0.4)]
    [InlineData(3, 0.5)]
    [InlineData(9, 1)]
    public void The_normal_CRPS_is_its_defining_integral(double error, double deviation)
    {
        const double Step = 1e-4;
        double below = 0;
        double integral = 0;
        for (int i = -200_000; i < 200_000; i++)
        {
            double x = (i + 0.5) * Step;
            double z = (x - error) / deviation;
            double mass = Step * Math.Exp(-z * z / 2) / (deviation * Math.Sqrt(2 * Math.PI));
            integral += Step * Math.Pow(below + mass / 2 - (x > 0 ? 1 : 0), 2);
            below += mass;
        }

        Assert.Equal(integral, EnsembleTally.NormalCrps(error, deviation), 1e-6);
    }

    [Theory]
    [InlineData(1, 0.90)]
    [InlineData(2, 0.59)]
    public void Coverage_and_spread_tell_an_honest_ensemble_from_a_narrow_one(double excess, double coverage)
    {
        // Each state is drawn afresh with a deviation of 4, and the noise's is 3, so an honest error has a deviation of 5.
        var model = new StepFunctionModel((x, _) => x[0] = 0, [0], 1);
        var readings = new Series(Sample.Normal(4001, seed: 5, deviation: 5 * excess), 1);
        FilterSettings settings = new() { Members = 99, Inflation = 1, ModelNoise = 4, Recovery = false };
        var forecaster = new Forecaster(new EnsembleFilter(model, Measurement.Of([0], 3), settings), model);
        BacktestOptions options = new() { Test = new(readings, 1), WarmUp = 1, Leads = 1, EnsembleStarts = 4000 };
        EnsembleScore score = Backtest.Run([("model", forecaster)], new Recording(readings, 1), options)["model"].Ensemble;
        Check.Close([coverage, 1 / excess, 1], [score.Coverage, score.Spread, score.Error], 0.02);
    }

    [Fact]
    public void Ensemble_scores_are_those_of_an_ensemble_forecast_made_by_hand()
    {
        BacktestResult result = Run(s_options with { Every = 1000 });
        EnsembleScore score = result["baseline"].Ensemble;
        EnsembleForecast forecast = s_trained.Baseline.CreateEnsembleForecast(score.Leads);
        s_trained.Baseline.Clone().Forecast(forecast);
        double meanSquare = Enumerable.Range(1, score.Leads).Average(lead =>
            Enumerable.Range(0, 2).Average(column =>
                Math.Pow((forecast.Mean(lead, 2 * column) - s_data.Readings[Training - 1 + lead][column]) / Deviation(column), 2)));
        Assert.Equal(result["baseline"].MedianValidSteps, score.Leads);
        Assert.Equal(Math.Sqrt(meanSquare), score.Error, 1e-9);
    }

    private static BacktestResult Run(BacktestOptions options, Series readings = null) =>
        Backtest.Run([("baseline", s_trained.Baseline), ("hybrid", s_trained.Hybrid)], readings ?? s_data.Readings, options);

    private static double Deviation(int column)
    {
        double[] values = [.. Enumerable.Range(0, Training).Select(row => s_data.Readings[row][column])];
        double mean = values.Average();
        return Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
    }

    private static TrainingResult Train(Model model, Measurement sensors, Series readings, Series inputs = null, double modelNoise = 0) =>
        HybridTrainer.Train(model, sensors, readings.Slice(0, Training), new()
        {
            Inputs = inputs?.Slice(0, Training),
            Settings = new()
            {
                Filter = new() { Members = 8, Inflation = 1.3, ModelNoise = modelNoise },
                Reservoir = new() { Size = 20, Degree = 3, SpectralRadius = 0.9, InputScale = 0.1 },
                Training = new() { Method = TrainingMethod.Paper, Sync = 50, Ridge = 0.1 },
            },
        });
}
