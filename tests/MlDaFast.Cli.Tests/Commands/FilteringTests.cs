using System.Text.Json;

namespace MlDaFast.Cli.Tests;

/// <summary><c>simulate</c> and <c>assimilate</c>.</summary>
public sealed class FilteringTests : IDisposable
{
    private readonly Workspace _work = new();

    public void Dispose() => _work.Dispose();

    [Fact]
    public void The_readings_are_the_truth_with_the_noise_given() =>
        Assert.InRange(Distance(Workspace.Values(_work.Data, "x"), Workspace.Values(_work.Truth, "x")), 0.09, 0.11);

    [Fact]
    public void The_seed_decides_the_simulation()
    {
        Assert.Equal(Simulate("1"), Simulate("1"));
        Assert.NotEqual(Simulate("1"), Simulate("2"));

        string Simulate(string seed) => Mlda.Succeeds("simulate", _work.Problem, "--steps", "3", "--out", "-", "--seed", seed).Out;
    }

    [Fact]
    public void The_filter_finds_a_variable_that_is_not_measured()
    {
        JsonElement json = Assimilate(_work.Data, _work.Out, "--set", "model.parameters.epsilon=-0.05", "--json").Json;
        Assert.InRange(Distance(Workspace.Values(_work.Out, "z")[300..], Workspace.Values(_work.Truth, "z")[300..]), 0, 0.5);
        Assert.Equal(12, json.GetProperty("settings").GetProperty("filter").GetProperty("members").GetInt32());
        Assert.Equal("simd", json.GetProperty("backend").GetString());
        Assert.True(json.GetProperty("seconds").GetProperty("assimilate").GetDouble() > 0);
    }

    [Fact]
    public void The_filter_works_in_a_pipe() =>
        Assert.Equal(
            Assimilate(_work.Data, "-"), Mlda.Run(["assimilate", _work.Problem, "-", "--out", "-"], File.ReadAllText(_work.Data), default));

    [Fact]
    public void NumPy_files_hold_the_same_numbers()
    {
        Table.Write(_work["data.npy"], Table.Read(_work.Data, "x"), "x");
        Assimilate(_work.Data, _work.Out);
        Assimilate(_work["data.npy"], _work["out.npy"]);
        Assert.Equal(Workspace.Values(_work.Out, "x", "y", "z"), Workspace.Values(_work["out.npy"], "x", "y", "z"));
    }

    [Theory]
    [InlineData("x,y,z\n0,0,5\n1,2,5\n2,4,5\n")]
    [InlineData("x,y,z\n0,0,5\n1,2,5\n2,4,5\n,,\n,,\n")]
    [InlineData("0 0 5\n1 2 5\n2 4 5\n")]
    public void A_given_ensemble_is_updated_as_by_the_Kalman_filter(string members)
    {
        // The background's variance of x is 1, like the reading's, so x goes half way and y twice as far.
        Assimilate(
            _work.Scratch.Write("one.csv", "x\n3\n"), _work.Out, "--ensemble", _work.Scratch.Write("first.csv", members), "--ensemble-out",
            _work["last.csv"],
            "--set", "filter.members=3", "--set", "filter.inflation=1", "--set", "filter.model_noise=0", "--set", "measure.noise=1");
        Assert.InRange(Distance([2, 4, 5], Workspace.Values(_work.Out, "x", "y", "z")), 0, 1e-12);
        Assert.InRange(Distance([2 - Math.Sqrt(0.5), 2, 2 + Math.Sqrt(0.5)], Workspace.Values(_work["last.csv"], "x")), 0, 1e-12);
    }

    [Fact]
    public void The_gate_counts_a_wild_reading()
    {
        string[] lines = File.ReadAllLines(_work.Data);
        lines[400] = "1e6";
        lines[410] = "NaN";
        Mlda run = Assimilate(_work.Scratch.Write("wild.csv", string.Join('\n', lines)), _work.Out, "--set", "filter.gate=50", "--json");
        Assert.Equal(1, run.Json.GetProperty("health").GetProperty("rejected").GetInt32());
        Assert.All(Workspace.Values(_work.Out, "x", "y", "z"), value => Assert.InRange(value, -60, 60));
    }

    private static double Distance(double[] first, double[] second)
    {
        Assert.Equal(first.Length, second.Length);
        return Math.Sqrt(first.Zip(second, (a, b) => (a - b) * (a - b)).Average());
    }

    private Mlda Assimilate(string data, string output, params string[] options) =>
        Mlda.Succeeds(["assimilate", _work.Problem, data, "--out", output, .. options]);
}
