using System.Text;
using System.Text.Json;

namespace MlDaFast.Files.Tests;

/// <summary>The whole job through its public API alone.</summary>
public class JobTests
{
    private static readonly Problem s_problem = Problem.Parse(Problems.Driven + Problems.Quick);
    private static readonly double[] s_forces = [.. Enumerable.Range(0, 400).Select(row => row / 25 % 2 - 0.5)];
    private static readonly (Series Truth, Series Readings) s_data =
        Simulation.Run(s_problem.Model, s_problem.Measurement, 400, seed: 1, new Series(s_forces, 1));

    [Fact]
    public void Tables_bare_rows_a_stream_and_a_saved_copy_all_reach_the_same_forecast()
    {
        TrainedModel byTable = Train();
        byTable.Assimilate([Rows(300..320)]);

        TrainedModel byRow = Train();
        for (int row = 300; row < 310; row++)
            byRow.Assimilate(s_data.Readings[row], [s_forces[row]]);
        TrainedModel loaded = Copy(byRow);
        loaded.Assimilate([Rows(310..320)]);

        TrainedModel byStream = Train();
        List<string> places = [];
        byStream.Follow(Log(300..320), "log", places.Add);

        Assert.Equal(Forecast(byTable), Forecast(loaded));
        Assert.Equal(Forecast(byTable), Forecast(byStream));
        Assert.Equal((20, "log, line 21"), (places.Count, places[^1]));
    }

    [Fact]
    public void A_service_that_starts_again_passes_over_the_rows_that_it_has_seen()
    {
        TrainedModel model = Train();
        model.Follow(Log(300..310), "log", _ => { });
        TrainedModel restarted = Copy(model);
        restarted.Follow(Log(300..320), "log", _ => { });
        model.Assimilate([Rows(310..320)]);
        Assert.Equal(320, restarted.Rows);
        Assert.Equal(Forecast(model), Forecast(restarted));
    }

    [Fact]
    public void A_new_run_forgets_the_state_and_the_clock()
    {
        TrainedModel first = Train();
        TrainedModel second = Train();
        second.Assimilate([Rows(300..350)]);
        foreach (TrainedModel model in (TrainedModel[])[first, second])
        {
            model.StartRun();
            model.Assimilate([Rows(0..60)]);
        }

        Assert.Equal(5.9, first.Time, 1e-9);
        Assert.Equal(Forecast(first), Forecast(second));
    }

    [Fact]
    public void A_table_that_is_refused_leaves_the_model_as_it_was()
    {
        TrainedModel model = Train();
        using var bad = new MemoryStream("time,x,force\n30,1,0\n30.1,1,0\n30.2,oops,0\n"u8.ToArray());
        Assert.Throws<InvalidDataException>(() => model.Assimilate([TableSource.FromStream(bad)]));
        Assert.Equal(20, model.Assimilate([Rows(300..320)]));
        Assert.Equal(320, model.Rows);
    }

    [Fact]
    public void A_live_cycle_allocates_nothing()
    {
        TrainedModel model = Train();
        Predictor predictor = model.CreatePredictor(10, new() { Spread = true, Members = true, Quantiles = [0.05, 0.95] });
        predictor.HoldsInputs = true;
        long before = 0;
        for (int row = 300; row < 330; row++)
        {
            before = row == 302 ? GC.GetAllocatedBytesForCurrentThread() : before;
            model.Assimilate(s_data.Readings[row], s_forces.AsSpan(row, 1));
            predictor.Forecast();
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void A_prediction_holds_the_forecasters_own_numbers()
    {
        TrainedModel model = Train();
        var inputs = new Series(s_forces.AsMemory(300..310), 1);
        Prediction prediction = model.Forecast(10, new() { Spread = true, Quantiles = [0.1] }, inputs, ForecastScheme.Baseline);
        Forecaster forecaster = model[ForecastScheme.Baseline];
        var states = new double[20];
        EnsembleForecast members = forecaster.CreateEnsembleForecast(10);
        forecaster.Forecast(states, inputs.Values);
        forecaster.Forecast(members, inputs.Values);

        Assert.Equal(states, prediction.States.Values.ToArray());
        Assert.Equal((299, states[18]), (prediction.Start, prediction.Readings[9][0]));
        Assert.Equal(30.9, prediction.Times[^1], 1e-9);
        Assert.Equal(
            (members.Mean(10, 1), members.Spread(10, 1), members.Quantile(10, 1, 0.1)),
            (prediction.Means[9][1], prediction.Spreads[9][1], prediction.Quantiles[0][9][1]));
        Assert.True(prediction.ReadingQuantiles[0][9][0] < prediction.Quantiles[0][9][0]);
    }

    [Fact]
    public void Assimilating_finds_the_hidden_variable_and_its_spread()
    {
        StateEstimates estimates = Job.Assimilate(s_problem, RecordedTable.Read(s_problem, [Rows(..)]));
        Assert.Equal((400, 2, 12), (estimates.Means.Rows, estimates.Means.Columns, estimates.Members().Rows));
        Assert.All(Enumerable.Range(100, 300), row =>
        {
            Assert.InRange(estimates.Spreads[row][1], 0.005, 0.2);
            Assert.Equal(s_data.Truth[row][1], estimates.Means[row][1], 4 * estimates.Spreads[row][1]);
        });
    }

    [Fact]
    public void A_backtest_gives_the_same_scores_as_objects_text_and_JSON()
    {
        Evaluation result =
            Job.Backtest(s_problem, RecordedTable.Read(s_problem, [Rows(..)]), new() { TrainingRows = 300, Leads = 20, Every = 10 });
        JsonElement json = JsonElement.Parse(result.Summary.ToJson());
        Assert.Equal(result.Scores["hybrid"].Rmse.ByColumn[0], json.GetProperty("hybrid").GetProperty("rmse").GetProperty("x").GetDouble());
        Assert.Equal(20, json.GetProperty("linear").GetProperty("rmse_by_lead").GetProperty("x").GetArrayLength());
        Assert.Equal(20, json.GetProperty("baseline").GetProperty("coverage_by_lead").GetArrayLength());
        Assert.Equal((0, 0.1), (json.GetProperty("correction").GetArrayLength(), json.GetProperty("noise").GetProperty("x").GetDouble()));
        Assert.StartsWith(result.Verdict, result.Summary.ToString().Replace('\n', ' '));
    }

    [Fact]
    public void A_model_of_the_callers_is_trained_saved_and_loaded()
    {
        const string Text = "[model]\ndt = 0.1\nvariables = ['x', 'v']\ninputs = ['force']\nstart = [1, 0]\nparameters.damping = 0.3\n";
        static Model Create(ModelRequest request) => s_problem.Model;
        var problem = Problem.Around(Create, Text + Problems.MeasureX + Problems.Quick);
        TrainedModel model = Job.Train(problem, RecordedTable.Read(problem, [Rows(..300)]));
        Assert.Equal(Forecast(model), Forecast(Copy(model, new() { CreateModel = Create })));
        Assert.Throws<InvalidDataException>(() => Copy(model));
    }

    [Fact]
    public void A_model_that_has_dropped_its_hybrid_is_not_saved()
    {
        TrainedModel model = Train();
        model.KeepOnly(ForecastScheme.Baseline);
        Assert.False(model.Has(ForecastScheme.Hybrid));
        Assert.Throws<InvalidOperationException>(() => model.Save(Stream.Null));
    }

    private static TrainedModel Train() => Job.Train(s_problem, RecordedTable.Read(s_problem, [Rows(..300)]));

    private static double[] Forecast(TrainedModel model)
    {
        Prediction forecast = model.Forecast(5, new() { Spread = true }, new Series(5, 1));
        return [.. forecast.States.Values, .. forecast.Spreads.Values];
    }

    private static TrainedModel Copy(TrainedModel model, LoadOptions options = null)
    {
        using var bytes = new MemoryStream();
        model.Save(bytes);
        bytes.Position = 0;
        return TrainedModel.Load(bytes, options);
    }

    private static TableSource Rows(Range rows) => TableSource.FromColumns(
    [
        TableColumn.Of("time", Enumerable.Range(0, 400).Select(row => row / 10.0).ToArray()[rows]),
        TableColumn.Of("x", s_data.Readings.Values[rows].ToArray()),
        TableColumn.Of("force", s_forces[rows]),
    ]);

    private static MemoryStream Log(Range rows) => new(Encoding.UTF8.GetBytes("time,x,force\n" + string.Concat(
        Enumerable.Range(0, 400).Take(rows)
            .Select(row => FormattableString.Invariant($"{row / 10.0},{s_data.Readings[row][0]},{s_forces[row]}\n")))));
}
