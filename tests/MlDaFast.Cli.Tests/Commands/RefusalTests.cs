namespace MlDaFast.Cli.Tests;

/// <summary>Each fault gets its exit status and a message that says what to change, and leaves the folder as it was.</summary>
public sealed class RefusalTests : IDisposable
{
    private readonly Workspace _work = new();

    public void Dispose() => _work.Dispose();

    [Theory]
    [InlineData(2, "measure.noise=[1, 2]", "2 values for 1 column")]
    [InlineData(2, "measure.noise=0", "measure.noise must be above zero")]
    [InlineData(2, "model.let.a2=x * (y", "at position 7", "expected ')'")]
    [InlineData(2, "filter.inflaton=2", "unknown key 'filter.inflaton'", "'inflation'")]
    [InlineData(2, "measure.variables=['y']", "there is no column 'y'", "The header has: x")]
    [InlineData(2, "training.sync=595", "too few rows", "lower training.sync")]
    [InlineData(2, "filter.members=1", "filter.members must be from 2")]
    [InlineData(2, "reservoir.size=2000000", "GB of memory", "reservoir.size")]
    [InlineData(1, "model.dt=5", "row", "substeps")]
    public void A_bad_problem_is_refused(int status, string assignment, params string[] phrases) =>
        AssertRefused(
            ["train", _work.Problem, _work.Data, "--out", _work.Model, "--analyses", _work.Out, "--set", assignment], status, phrases);

    [Fact]
    public void A_Gram_matrix_that_does_not_factorise_asks_for_a_ridge() => AssertRefused(
        ["train", _work.Problem, _work.Part(..70), "--out", _work.Model, "--set", "training.ridge=0", "--set", "reservoir.size=200"],
        1, "Gram",
        "training.ridge");

    [Fact]
    public void Tables_of_the_wrong_size_are_refused()
    {
        string states = _work.Scratch.Write("states.csv", "x,y,z\n1,2,3\n4,5,6\n");
        string[] backtest = ["backtest", _work.Problem, _work.Data, "--train", "500", "--every", "9"];
        AssertRefused([.. backtest, "--steps", "101"], 2, "needs 601 rows, but there are 600");
        AssertRefused([.. backtest, "--steps", "9", "--truth", states], 2, "2 rows, but the data has 600");
        string[] assimilate = ["assimilate", _work.Problem, _work.Data, "--out", _work.Out, "--ensemble"];
        AssertRefused([.. assimilate, states], 2, "2 members, but filter.members is 12");
        AssertRefused([.. assimilate, _work.Scratch.Write("short.csv", "1,2\n3,4\n")], 2, "2 values, but 3 are needed");
    }

    [Fact]
    public void Files_in_the_wrong_place_are_recognised()
    {
        _work.Train(..);
        AssertRefused(["forecast", _work.Problem, "--steps", "1", "--out", _work.Out], 2, "problem.toml", "not a saved model");
        AssertRefused(["train", _work.Model, _work.Data, "--out", _work.Out], 2, "this is a saved model");
        AssertRefused(["train", _work.Problem, _work.Data, "--out", _work.Data], 2, "would be overwritten");
        AssertRefused(["train", _work.Problem, _work.Data, "--out", _work["absent/model.mlda"]], 2, "its folder does not exist");
        AssertRefused(
            ["train", _work.Problem, _work.Scratch.Write("gaps.csv", "x\nNaN\nNaN\n"), "--out", _work.Out], 2, "every reading is missing");
        AssertRefused(["forecast", _work.Model, "--steps", "1", "--out", _work["out.xlsx"]], 2, ".csv or .npy");
        AssertRefused(["forecast", _work.Model, "--steps", "1", "--out", "-", "--json"], 2, "cannot share standard output");
        AssertRefused(["forecast", _work.Model, "--steps", "1", "--out", _work.Out, "--set", "filter.members=3"], 2, "Train again");
    }

    [Fact]
    public void An_interrupted_run_keeps_the_old_file()
    {
        _work.Scratch.Write("model.mlda", "old");
        Mlda.Run(["train", _work.Problem, _work.Data, "--out", _work.Model], "", new CancellationToken(canceled: true))
            .AssertFails(1, "Interrupted");
        Assert.Equal(["data.csv", "model.mlda", "problem.toml", "truth.csv"], _work.Scratch.Files);
        Assert.Equal("old", File.ReadAllText(_work.Model));
    }

    private void AssertRefused(string[] arguments, int status, params string[] phrases)
    {
        string[] before = _work.Scratch.Files;
        Mlda run = Mlda.Run(arguments);
        run.AssertFails(status, phrases);
        Assert.Equal("", run.Out);
        Assert.Equal(before, _work.Scratch.Files);
    }
}
