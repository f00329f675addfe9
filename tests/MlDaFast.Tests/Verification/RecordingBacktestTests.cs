namespace MlDaFast.Tests;

/// <summary>Backtests in several runs, on uneven clocks, and on a separate recording.</summary>
public class RecordingBacktestTests
{
    private static readonly Measurement s_sensor = Measurement.Of([0], 0.01);

    /// <summary>A state that rises by 2 in a unit of time.</summary>
    private static readonly Model s_ramp = new TimedStepModel((x, _, _, length) => x[0] += 2 * length, [0], 1);

    [Fact]
    public void No_forecast_crosses_a_join_and_each_new_run_warms_up()
    {
        Recording runs = Recording.Join(Ramp(30), Ramp(20, first: 100), Ramp(6, first: -50), Ramp(10, first: 7));
        BacktestOptions options = new() { TrainingRows = 20, Leads = 4, Every = 5, WarmUp = 3 };
        Assert.Equal([19, 24, 32, 37, 42, 58], Backtest.Starts(runs, options));

        BacktestResult result = Backtest.Run([("model", Trained(runs.Slice(0, 20)))], runs, options);
        Assert.InRange(result["model"].Rmse.ByColumn[0], 0, 0.05);
    }

    [Fact]
    public void A_free_run_goes_to_the_end_of_each_run()
    {
        List<(int Start, int Leads)> made = [];
        BacktestOptions options = new()
        {
            Test = Recording.Join(Ramp(12, first: 40), Ramp(30, first: -3)),
            WarmUp = 5,
            Leads = BacktestOptions.AllLeads,
            OnForecast = (_, start, forecast) => made.Add((start, forecast.Rows)),
        };
        BacktestResult result = Backtest.Run([("model", Trained(Ramp(20)))], Ramp(20), options);
        Assert.Equal([(4, 7), (16, 25)], made);
        Assert.Equal([7, 25], result["model"].ValidSteps);
        Assert.Equal(25, result.Leads);
        Assert.InRange(result["model"].Rmse.ByColumn[0], 0, 0.05);
    }

    [Fact]
    public void Forecasts_step_to_the_times_of_uneven_rows()
    {
        double[] times = [.. Enumerable.Range(0, 60).Select(row => row + 0.45 * Math.Sin(row * row))];
        var recording = new Recording(new Series(Array.ConvertAll(times, time => 2 * time), 1), times);
        List<double> reached = [];
        BacktestOptions options =
            new() { TrainingRows = 40, Leads = 3, Every = 100, OnPrediction = (_, made) => reached.AddRange(made.Times) };
        BacktestResult result = Backtest.Run([("model", Trained(recording.Slice(0, 40)))], recording, options);
        Assert.Equal(times[40..43], reached);
        Assert.InRange(result["model"].Rmse.ByColumn[0], 0, 0.05);
        Assert.InRange(result.References[2].Rmse.ByColumn[0], 0, 1e-3);
    }

    [Fact]
    public void Persistence_and_the_mean_have_the_errors_that_arithmetic_gives()
    {
        BacktestResult result = Backtest.Run([("model", Trained(Ramp(11)))], Ramp(13), new() { TrainingRows = 11, Leads = 2 });
        Assert.Equal(["persistence", "mean", "linear"], result.References.Select(reference => reference.Name));
        Assert.Equal([2, 4], result.References[0].Rmse.ByColumnAndLead[0]);
        Assert.Equal(Math.Sqrt(10), result.References[0].Rmse.ByColumn[0], 1e-12);
        Assert.Equal([12, 14], result.References[1].Rmse.ByColumnAndLead[0]);
        Assert.Equal(12 / Math.Sqrt(40), result.References[1].Rmse.ScaledByLead[0], 1e-12);
    }

    [Theory]
    [InlineData(9.97e36)]
    [InlineData(-99999)]
    [InlineData(double.PositiveInfinity)]
    public void A_fill_value_scores_as_a_missing_one(double fill)
    {
        Assert.Equal(Scores(double.NaN), Scores(fill));

        static double[] Scores(double value)
        {
            Recording recording = Ramp(80);
            Forecaster trained = Trained(recording.Slice(0, 50));
            recording.Readings[10][0] = value;
            recording.Readings[60][0] = value;
            BacktestResult result = Backtest.Run([("model", trained)], recording, new() { TrainingRows = 50, Leads = 5 });
            SchemeScore score = result["model"];
            return [score.Rmse.Scaled, score.Ensemble.Crps, score.InnovationRatio, .. result.References.Select(each => each.Rmse.Scaled)];
        }
    }

    [Fact]
    public void A_periodic_reading_is_missed_by_the_shorter_way()
    {
        Model turning = s_ramp.WithTraits([new() { Period = 25 }]);
        Recording wrapped = new(new Series(Array.ConvertAll(Ramp(200).Readings.Values.ToArray(), value => value % 25), 1), 1);
        BacktestResult result =
            Backtest.Run([("model", Trained(wrapped.Slice(0, 150), turning))], wrapped, new() { TrainingRows = 150, Leads = 3 });
        Assert.InRange(result["model"].Rmse.ByColumn[0], 0, 0.05);
        Assert.Equal(1, result["model"].Ensemble.Coverage);
        Check.Close([2, 4, 6], [.. result.References[0].Rmse.ByColumnAndLead[0]], 1e-9);
        Assert.InRange(result.References[2].Rmse.ByColumn[0], 0, 1e-3);
    }

    [Fact]
    public void Too_little_room_in_every_run_is_explained()
    {
        BacktestOptions options = new() { Test = Ramp(10), WarmUp = 8, Leads = 5 };
        Assert.Contains("at most 2 follow", Assert.Throws<ArgumentException>(() => Backtest.Starts(Ramp(20), options)).Message);
    }

    [Fact]
    public void A_readings_interval_follows_skewed_members_and_widens_with_the_noise()
    {
        double[] skewed = [.. Enumerable.Range(1, 99).Select(member => Math.Pow(member / 50.0, 3))];
        (double low, double high) = ReadingInterval.Of(skewed, 1e-9, 0);
        Check.Close([skewed[4], skewed[94]], [low, high], 1e-9);

        double[] normal = [.. Enumerable.Range(1, 99).Select(member => 4 * StandardNormal.Quantile(member / 100.0))];
        Assert.Equal(5 * 1.6448536, ReadingInterval.Of(normal, 3, 0).High, 1e-6);
    }

    private static Recording Ramp(int rows, double first = 0) =>
        new(new Series(Enumerable.Range(0, rows).Select(row => first + 2.0 * row).ToArray(), 1), 1);

    private static Forecaster Trained(Recording rows, Model model = null)
    {
        model = (model ?? s_ramp).WithTraits([(model ?? s_ramp).TraitsOf(0) with { StartSpread = model is null ? 100 : 1 }]);
        var forecaster =
            new Forecaster(new EnsembleFilter(model, s_sensor, new() { Members = 8, Inflation = 1, ModelNoise = 0.01 }), model);
        for (int row = 0; row < rows.Rows; row++)
            forecaster.Assimilate(rows, row);
        return forecaster;
    }
}
