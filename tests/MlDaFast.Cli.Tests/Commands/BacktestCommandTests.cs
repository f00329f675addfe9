using System.Text.Json;

namespace MlDaFast.Cli.Tests;

public sealed class BacktestCommandTests
{
    [SkippableTheory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_hybrid_outlasts_the_model_on_the_real_laser(int iterations)
    {
        string recording = Path.Combine(Repository.Root, "..", "shared", "data", "laser.csv");
        Skip.IfNot(File.Exists(recording), "The Santa Fe laser recording is not at ../shared/data/laser.csv.");
        JsonElement json = Mlda.Succeeds(
            "backtest", Repository.Example("laser.toml"), recording, "--train", "8000", "--steps", "150", "--every", "20",
            "--set", $"training.iterations={iterations}", "--json").Json;
        Assert.Equal(98, json.GetProperty("forecasts").GetInt32());
        Assert.InRange(ValidRows(json, "baseline"), 20, 32);
        Assert.True(ValidRows(json, "hybrid") >= 1.6 * ValidRows(json, "baseline"), json.ToString());
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_shipped_example_says_how_much_longer_the_hybrid_lasts()
    {
        string text = Mlda.Succeeds(
            "backtest", Repository.Example("convection.toml"), Repository.Example("convection.csv"), "--train", "6000", "--steps", "400",
            "--every", "20").Out;
        Assert.Matches(@"^The hybrid lasts (at least )?(1\.[6-9]\d|[2-9]\.\d\d) times as long as the baseline\.", text);
        Assert.Matches(@"(?s)RMSE of flow.*CRPS.*spread / error.*90% interval.*# The settings used", text);
    }

    [Fact]
    public void It_scores_against_a_truth_with_a_third_scheme_and_writes_a_page()
    {
        using var work = new Workspace();
        JsonElement json = Mlda.Succeeds(
            "backtest", work.Problem, work.Data, "--train", "400", "--steps", "100", "--every", "25",
            "--truth", work.Truth, "--reservoir-alone", "--report", work["page.html"], "--json").Json;
        Assert.Equal(("truth", 5), (json.GetProperty("scored_against").GetString(), json.GetProperty("forecasts").GetInt32()));
        Assert.True(ValidRows(json, "reservoir") < ValidRows(json, "baseline"));
        Assert.InRange(json.GetProperty("baseline").GetProperty("coverage").GetDouble(), 0.01, 1);
        Assert.Equal(40, json.GetProperty("settings").GetProperty("reservoir").GetProperty("size").GetInt32());
        Assert.Contains("<svg", File.ReadAllText(work["page.html"]));
    }

    [Fact]
    public void A_forecast_that_blows_up_is_reported_and_is_no_longer_valid()
    {
        // The filter holds x at 1, but left alone it reaches infinity after about 20 rows.
        using var scratch = new Scratch();
        string problem = scratch.Write("p.toml", $"[model]\ndt = 0.05\nstart = 1\nequations.x = 'x^2'{Problems.MeasureX}{Problems.Quick}");
        string data = scratch.Write("d.csv", "x\n" + string.Concat(Enumerable.Range(0, 300).Select(row => $"{1 + 0.1 * Math.Sin(row)}\n")));
        string[] noisy = ["--set", "filter.model_noise=0.2"];
        Mlda run = Mlda.Succeeds(["backtest", problem, data, "--train", "200", "--steps", "50", "--every", "50", "--json", .. noisy]);
        Assert.Contains("baseline: 2 of 2 forecasts blew up", run.Error);
        Assert.InRange(ValidRows(run.Json, "baseline"), 0, 20);

        Mlda.Succeeds(["train", problem, data, "--out", scratch["m.mlda"], .. noisy]);
        Mlda.Run("forecast", scratch["m.mlda"], "--baseline", "--steps", "50", "--out", scratch["f.csv"])
            .AssertFails(1, "blew up at lead", "Forecast fewer steps");
        Assert.DoesNotContain("f.csv", scratch.Files);
    }

    private static double ValidRows(JsonElement json, string scheme) =>
        json.GetProperty(scheme).GetProperty("median_valid_rows").GetDouble();
}
