using System.Text.Json;

namespace MlDaFast.Cli.Tests;

public sealed class TrainTests
{
    [Fact]
    public void One_iterations_analyses_are_the_filters()
    {
        using var work = new Workspace();
        work.Train(.., "--analyses", work["analyses.csv"]);
        Mlda.Succeeds("assimilate", work.Problem, work.Data, "--out", work.Out);
        Assert.Equal(File.ReadAllText(work.Out), File.ReadAllText(work["analyses.csv"]));
    }

    [Fact]
    public void The_threads_do_not_change_the_model()
    {
        using var work = new Workspace();
        work.Train(.., "--threads", "1");
        byte[] first = File.ReadAllBytes(work.Model);
        work.Train(.., "--threads", "3");
        Assert.Equal(first, File.ReadAllBytes(work.Model));
    }

    [Fact]
    public void The_filters_own_analyses_given_back_train_the_same_hybrid()
    {
        using var work = new Workspace();
        work.Train(.., "--analyses", work["analyses.npy"]);
        double[] own = Forecast(work);
        work.Train(.., "--from-analyses", work["analyses.npy"]);
        Assert.Equal(own, Forecast(work), (expected, actual) => Math.Abs(expected - actual) < 1e-6);
    }

    [Theory]
    [InlineData("filter.model.parameters.epsilon=-0.05")]
    [InlineData("filter.kind=stochastic")]
    [InlineData("training.iterations=2")]
    [InlineData("training.cycling=hybrid")]
    [InlineData("training.online=true")]
    [InlineData("training.reservoir_alone=true")]
    public void A_key_that_changes_the_method_changes_the_forecast(string assignment)
    {
        using var work = new Workspace();
        work.Train(..300);
        double[] plain = Forecast(work, work.Part(300..));
        work.Train(..300, "--set", assignment);
        double[] changed = Forecast(work, work.Part(300..));
        Assert.All(changed, value => Assert.True(double.IsFinite(value)));
        Assert.NotEqual(plain, changed);
    }

    [Theory]
    [InlineData("")]
    [InlineData("[training]\nmethod = 'paper'")]
    [Trait("Category", "Slow")]
    public void The_printed_settings_reproduce_the_run(string given)
    {
        using var work = new Workspace(Problems.Builtin + given);
        string printed = work.Train(.., "--seed", "4").Out;
        double[] chosen = Forecast(work, "--spread");
        File.WriteAllText(work.Problem, Problems.Builtin + printed[printed.IndexOf("# The settings", StringComparison.Ordinal)..]);
        Assert.Equal(printed, work.Train(.., "--seed", "4").Out);
        Assert.Equal(chosen, Forecast(work, "--spread"));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_named_parameter_is_estimated_and_the_saved_model_has_it()
    {
        using var work = new Workspace();
        JsonElement estimate = work.Train(.., "--set", "model.estimate=['epsilon']", "--json").Json.GetProperty("estimates")
            .GetProperty("epsilon");
        Assert.Equal(-0.05, estimate.GetProperty("value").GetDouble(), 0.01);
        Assert.InRange(estimate.GetProperty("deviation").GetDouble(), 1e-6, 0.01);
        Assert.Equal(estimate.GetProperty("value").GetDouble(), SavedModel.Load(work.Model).Problem.Parameters["epsilon"]);
    }

    private static double[] Forecast(Workspace work, params string[] options)
    {
        Mlda.Succeeds(["forecast", work.Model, .. options, "--steps", "5", "--out", work.Out]);
        return Workspace.Values(work.Out, File.ReadLines(work.Out).First().Split(','));
    }
}
