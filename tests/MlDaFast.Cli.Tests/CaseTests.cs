using System.Text.Json;

namespace MlDaFast.Cli.Tests;

/// <summary>Each of the cases gives its right value, with no settings.</summary>
[Trait("Category", "Slow")]
public sealed class CaseTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("uneven-times", "problem.toml", "data.csv", "mu", 1.5, 0.002)]
    [InlineData("forced-spring", "problem.toml", "data.csv", "k", 4, 0.04)]
    [InlineData("forced-spring", "problem.toml", "data.csv", "c", 0.3, 0.003)]
    [InlineData("forced-spring", "as-input.toml", "data.csv", "k", 4, 0.04)]
    [InlineData("forced-spring", "as-input.toml", "data.csv", "c", 0.3, 0.003)]
    [InlineData("several-runs", "problem.toml", "data.csv", "k", 4, 0.02)]
    [InlineData("several-runs", "problem.toml", "data.csv", "c", 0.3, 0.01)]
    [InlineData("positive-substrate", "problem.toml", "data.csv", "mumax", 0.4, 0.015)]
    [InlineData("weekly-counts", "problem.toml", "data.csv", "beta", 0.3, 0.002)]
    [InlineData("sensor-zero", "problem.toml", "data.csv", "bias", 0.3, 0.005)]
    public void A_parameter_is_found(string name, string problem, string data, string parameter, double truth, double tolerance) =>
        AssertEstimate(Assimilate(name, problem, data), parameter, truth, tolerance);

    [Fact]
    public void One_short_run_is_enough()
    {
        string problem = string.Join(
            '\n', File.ReadLines(Case("several-runs", "problem.toml")).Where(line => !line.StartsWith("run", StringComparison.Ordinal)));
        File.WriteAllText(_scratch["p.toml"], problem);
        JsonElement summary = Assimilate("several-runs", _scratch["p.toml"], "one-run.csv");
        AssertEstimate(summary, "k", 4, 0.02);
        AssertEstimate(summary, "c", 0.3, 0.01);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(100)]
    public void A_far_guess_reaches_the_optimum(int guess)
    {
        JsonElement summary = Assimilate("far-guess", options: ["--set", $"model.parameters.w2={guess}"]);
        AssertEstimate(summary, "w2", 14, 0.05);
        AssertEstimate(summary, "drag", 0.3, 0.005);
        AssertEstimate(summary, "gain", 3, 0.03);
    }

    [Theory]
    [InlineData("clock-change", "room", 0.01)]
    [InlineData("wrapped-angle", "angle", 0.003)]
    [InlineData("weekly-counts", "I", 60)]
    [InlineData("stiff-kinetics", "B", 0.005)]
    [InlineData("glitches", "x", 0.12)]
    public void A_state_is_found(string name, string variable, double tolerance)
    {
        Assimilate(name);
        Assert.InRange(Error(name, variable), 0, tolerance);
    }

    [Fact]
    public void Rates_ten_thousand_times_as_large_do_no_harm()
    {
        Assimilate("stiff-kinetics", options: ["--set", "model.parameters.k1=2e5", "--set", "model.parameters.k2=1e5"]);
        Assert.InRange(Error("stiff-kinetics", "B"), 0, 0.005);
    }

    [Fact]
    public void Glitches_are_counted() =>
        Assert.Contains("25 readings", Assimilate("glitches").GetProperty("warnings").EnumerateArray().Single().GetString());

    [Fact]
    public void A_noise_that_was_left_out_is_found() =>
        Assert.Equal(0.5, Assimilate("unknown-noise").GetProperty("noise").GetProperty("x").GetDouble(), 0.03);

    [Fact]
    public void A_noise_that_is_ten_times_off_is_questioned()
    {
        File.WriteAllText(_scratch["p.toml"], File.ReadAllText(Case("unknown-noise", "problem.toml")) + "\nnoise = 0.05\n");
        Assert.Matches("disagrees with the data, which shows about 0.[45]", Assimilate("unknown-noise", _scratch["p.toml"]).ToString());
    }

    [Fact]
    public void A_bounded_variable_has_no_negative_mean_member_or_quantile()
    {
        Assimilate("positive-substrate");
        Mlda.Succeeds(
            "train", Case("positive-substrate", "problem.toml"), Case("positive-substrate", "data.csv"), "--out", _scratch["m.mlda"]);
        Mlda.Succeeds(
            "forecast", _scratch["m.mlda"], "--steps", "50", "--quantiles", "0.01", "--members", _scratch["members.csv"],
            "--out", _scratch["f.csv"]);
        Assert.All(
            [Column(_scratch["states.csv"], "S"), Column(_scratch["members.csv"], "S"), Column(_scratch["f.csv"], "S_q0.01")],
            values => Assert.InRange(values.Min(), 0, double.MaxValue));
    }

    [Fact]
    public void A_fill_value_leaves_the_result_of_the_clean_file()
    {
        string clean = Path.Combine(Repository.Root, "examples", "convection.csv");
        string[] lines = File.ReadAllLines(clean);
        lines[999] = string.Join(',', [.. lines[999].Split(',')[..^1], "9.97e36"]);
        File.WriteAllLines(_scratch["filled.csv"], lines);
        double ValidRows(string data, string scheme) => Mlda
            .Succeeds("backtest", Path.ChangeExtension(clean, "toml"), data, "--train", "6000", "--steps", "400", "--every", "40", "--json")
            .Json.GetProperty(scheme).GetProperty("median_valid_rows").GetDouble();

        Assert.All(
            ["baseline", "hybrid"], scheme => Assert.Equal(1, ValidRows(_scratch["filled.csv"], scheme) / ValidRows(clean, scheme), 0.1));
    }

    private static string Case(string name, string file) => Path.Combine(Repository.Root, "tests", "cases", name, file);

    private static double[] Column(string path, string name) => Table.Read(path, [name]).Values.ToArray();

    private static void AssertEstimate(JsonElement summary, string parameter, double truth, double tolerance)
    {
        JsonElement estimate = summary.GetProperty("estimates").GetProperty(parameter);
        Assert.Equal("converged", estimate.GetProperty("status").GetString());
        Assert.Equal(truth, estimate.GetProperty("value").GetDouble(), tolerance);
        Assert.Equal(truth, estimate.GetProperty("value").GetDouble(), 3.5 * estimate.GetProperty("deviation").GetDouble());
    }

    private JsonElement Assimilate(string name, string problem = "problem.toml", string data = "data.csv", string[] options = null) =>
        Mlda.Succeeds(["assimilate", Case(name, problem), Case(name, data), "--out", _scratch["states.csv"], "--json", .. options ?? []])
            .Json;

    /// <summary>The root mean square over all but the first rows, in which the filter finds the state.</summary>
    private double Error(string name, string variable)
    {
        double[] truth = Column(Case(name, "truth.csv"), variable);
        double[] states = Column(_scratch["states.csv"], variable);
        double period = variable == "angle" ? 2 * Math.PI : double.MaxValue;
        Assert.Equal(truth.Length, states.Length);
        return Math.Sqrt(truth.Zip(states, (a, b) => Math.Pow(Math.IEEERemainder(a - b, period), 2)).Skip(10).Average());
    }
}
