namespace MlDaFast.Files.Tests;

public sealed class ExampleDataTests
{
    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("reactor", "transfer", 2.1, "C")]
    [InlineData("epidemic", "season", 0.1, "")]
    [InlineData("friction", "drag", 0.5, "v")]
    public void Training_finds_what_an_example_misstates_and_lacks(string name, string parameter, double truth, string faultyEquations)
    {
        Problem problem = Problem.Load(Repository.Example($"{name}.toml"));
        Recording recording = RecordedTable.Read(problem, Repository.Example($"{name}.csv")).Recording;
        TrainingResult result = HybridTrainer.Train(problem.Family, recording);
        Assert.Equal(truth, result.Estimates[parameter].Value, 0.02 * truth);
        Assert.Equal(faultyEquations, string.Concat(result.Terms.Select(term => term.Variable).Distinct()));
    }
}
