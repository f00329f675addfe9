using System.Text.Json;

namespace MlDaFast.Cli.Tests;

/// <summary>The commands on data with a clock, with runs, and with a separate recording to test on.</summary>
public sealed class RecordingCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("uneven-times", "time_s")]
    [InlineData("forced-spring", "")]
    [InlineData("several-runs", "time")]
    [InlineData("clock-change", "timestamp")]
    [Trait("Category", "Slow")]
    public void A_case_runs_through_every_command(string name, string clock)
    {
        string problem = Case(name, "problem.toml");
        string data = Case(name, "data.csv");
        int rows = File.ReadLines(data).Count() - 1;
        Mlda.Succeeds("assimilate", problem, data, "--out", _scratch["states.csv"], "--spread", "--smooth", "--with-time");
        Assert.Equal(rows, Cells(_scratch["states.csv"], "time").Length);
        if (clock != "")
            Assert.Equal(Cells(data, clock), Cells(_scratch["states.csv"], "time"));

        JsonElement trained =
            Mlda.Succeeds("train", problem, data, "--out", _scratch["m.mlda"], "--report", _scratch["t.html"], "--json").Json;
        Assert.Equal(rows, trained.GetProperty("rows").GetInt32());
        Assert.All(Problem.Load(problem).Estimated, each =>
            Assert.Equal("converged", trained.GetProperty("estimates").GetProperty(each).GetProperty("status").GetString()));

        Mlda.Succeeds(
            "forecast", _scratch["m.mlda"], data, "--new-run", "--steps", "5", "--hold-inputs", "--with-time", "--out", _scratch["f.csv"],
            "--report", _scratch["f.html"]);
        Assert.Equal(5, Cells(_scratch["f.csv"], "time").Distinct().Except(Cells(_scratch["states.csv"], "time")).Count());

        JsonElement scores =
            Mlda.Succeeds("backtest", problem, data, "--train", $"{rows * 3 / 4}", "--steps", "10", "--every", "7", "--json").Json;
        Assert.True(Rmse(scores, "baseline") < Rmse(scores, "persistence"), scores.ToString());
    }

    [Fact]
    public void A_free_run_on_a_separate_recording_starts_after_its_warm_up()
    {
        using var work = new Workspace();
        JsonElement json = Mlda.Succeeds(
            "backtest", work.Problem, work.Part(..400), "--test", work.Part(500..), "--warm-up", "60", "--steps", "all", "--out", work.Out,
            "--readings", "--quantiles", "0.05,0.95", "--json").Json;
        Assert.Equal(
            "scheme,start,lead,x,y,z,x_predicted,x_q0.05,x_q0.95,y_q0.05,y_q0.95,z_q0.05,z_q0.95", File.ReadLines(work.Out).First());
        Assert.Equal(Enumerable.Repeat("59", 80), Cells(work.Out, "start"));

        double[] errors =
            [.. Workspace.Values(work.Out, "x_predicted")[40..].Zip(Workspace.Values(work.Data, "x")[560..], (a, b) => a - b)];
        Assert.Equal(Math.Sqrt(errors.Average(error => error * error)), Rmse(json, "hybrid"), 1e-12);
        Assert.Equal(Math.Abs(errors[^1]), json.GetProperty("hybrid").GetProperty("rmse_by_lead").GetProperty("x")[39].GetDouble(), 1e-12);
    }

    [Fact]
    public void A_backtests_quantiles_are_those_of_forecast_and_change_no_score()
    {
        using var work = new Workspace();
        string[] backtest = ["backtest", work.Problem, work.Data, "--train", "500", "--steps", "4", "--every", "90"];
        string plain = Mlda.Succeeds(backtest).Out;
        Assert.Equal(plain, Mlda.Succeeds([.. backtest, "--out", work.Out, "--quantiles", "0.1", "--spread"]).Out);

        work.Train(..500);
        Mlda.Succeeds("forecast", work.Model, "--steps", "4", "--out", work["f.csv"], "--quantiles", "0.1", "--spread");
        Assert.Equal(Workspace.Values(work["f.csv"], "y_q0.1", "z_spread"), Workspace.Values(work.Out, "y_q0.1", "z_spread")[16..24]);
    }

    [Fact]
    public void Each_file_is_a_run()
    {
        using var work = new Workspace();
        Mlda.Succeeds("assimilate", work.Problem, work.Part(300..), work.Part(..100), "--out", work.Out, "--with-time");
        Mlda.Succeeds("assimilate", work.Problem, work.Part(..100), "--out", work["alone.csv"]);
        Assert.Equal([300, 100], Cells(work.Out, "run").CountBy(run => run).Select(run => run.Value));
        Assert.Equal(Workspace.Values(work["alone.csv"], "x")[^1], Workspace.Values(work.Out, "x")[^1], 0.05);
        Assert.Contains(
            "400 rows in 2 runs", Mlda.Succeeds("train", work.Problem, work.Part(300..), work.Part(..100), "--out", work.Model).Out);
    }

    [Fact]
    public void A_sensors_accumulator_is_in_no_table()
    {
        string problem = Case("weekly-counts", "problem.toml");
        string[] given = ["--set", "model.estimate=[]", "--set", "model.parameters.beta=0.3"];
        Mlda.Succeeds(["simulate", problem, "--steps", "60", "--out", _scratch["d.csv"], "--truth", _scratch["truth.csv"], .. given]);
        Mlda.Succeeds(
            ["assimilate", problem, _scratch["d.csv"], "--out", _scratch["a.csv"], "--ensemble-out", _scratch["e.csv"], .. given]);
        Mlda.Succeeds(["assimilate", problem, _scratch["d.csv"], "--out", _scratch["a.csv"], "--ensemble", _scratch["e.csv"], .. given]);
        Mlda.Succeeds([
            "backtest", problem, _scratch["d.csv"], "--train", "50", "--steps", "3", "--truth", _scratch["truth.csv"], "--readings",
            "--out", _scratch["b.csv"], .. given]);
        Assert.Equal(
            ["S,I", "S,I", "S,I", "scheme,start,lead,S,I,cases_predicted"],
            ((string[])["truth.csv", "a.csv", "e.csv", "b.csv"]).Select(file => File.ReadLines(_scratch[file]).First()));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_equations_that_are_written_hold_the_estimates_and_run()
    {
        JsonElement json = Mlda.Succeeds(
            "train", Case("several-runs", "problem.toml"), Case("several-runs", "data.csv"), "--out", _scratch["m.mlda"],
            "--equations", _scratch["fitted.toml"], "--json").Json;
        var fitted = Problem.Load(_scratch["fitted.toml"]);
        Assert.Empty(fitted.Estimated);
        Assert.Equal(json.GetProperty("estimates").GetProperty("k").GetProperty("value").GetDouble(), fitted.Parameters["k"]);
        Assert.Equal(fitted.Parameters["k"], TrainedModel.Load(_scratch["m.mlda"]).Summary.Findings.Estimates["k"].Value);
        Mlda.Succeeds("simulate", _scratch["fitted.toml"], "--steps", "10", "--out", _scratch["d.csv"]);
    }

    [Fact]
    public void A_live_run_saves_every_so_many_rows()
    {
        using var work = new Workspace();
        work.Train(..500);
        var model = TrainedModel.Load(work.Model);
        var checkpoints = new Commands.Checkpoints(model, work.Model, mostRows: 3, Assert.Fail);
        for (int row = 1; row <= 7; row++)
        {
            model.Assimilate([double.NaN]);
            checkpoints.SaveIfDue();
            Assert.InRange(model.Rows - TrainedModel.Load(work.Model).Rows, 0, 2);
        }
    }

    [Theory]
    [InlineData("backtest P D --steps 5", "--train N", "--test FILE")]
    [InlineData("backtest P D --train 500 --steps some", "or all")]
    [InlineData("backtest P D --test D --warm-up 600 --steps all", "No run has room")]
    [InlineData("backtest P - --test - --steps 5", "only once")]
    [InlineData("train P D --out M --equations O", "[model.equations]")]
    [InlineData("forecast M --new-run --steps 1 --out O", "--new-run needs DATA")]
    [InlineData("forecast M - --steps 1 --out - --report O", "--report shows one forecast")]
    public void What_cannot_be_done_is_refused_before_the_work(string line, params string[] phrases)
    {
        using var work = new Workspace();
        string Expand(string word) => word switch { "P" => work.Problem, "D" => work.Data, "M" => work.Model, "O" => work.Out, _ => word };
        Mlda.Run([.. line.Split(' ').Select(Expand)]).AssertFails(2, phrases);
    }

    private static string Case(string name, string file) => Path.Combine(Repository.Root, "tests", "cases", name, file);

    private static double Rmse(JsonElement json, string scheme) =>
        json.GetProperty(scheme).GetProperty("rmse").EnumerateObject().First().Value.GetDouble();

    private static string[] Cells(string path, string column)
    {
        string[][] rows = [.. File.ReadLines(path).Select(line => line.Split(','))];
        return [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], column)].Trim('"'))];
    }
}
