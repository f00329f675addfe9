namespace MlDaFast.Cli.Tests;

/// <summary>Runs the commands of docs/tutorial.md, and checks what the page says of them.</summary>
public sealed class TutorialTests
{
    private static readonly string[] s_page = File.ReadAllLines(Path.Combine(Repository.Root, "docs", "tutorial.md"));

    [Theory]
    [InlineData("toml", "friction.toml")]
    [InlineData("csv", "friction.csv")]
    public void It_quotes_the_example(string language, string file)
    {
        string[] quoted = Block(language);
        Assert.NotEmpty(quoted);
        Assert.Equal(File.ReadLines(Repository.Example(file)).Where(line => !line.StartsWith('#')).Take(quoted.Length), quoted);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Its_commands_find_the_friction()
    {
        using var scratch = new Scratch();
        string Place(string word) => word.StartsWith("examples/", StringComparison.Ordinal) ? Path.Combine(Repository.Root, word)
            : Path.GetExtension(word) is ".csv" or ".html" or ".mlda" or ".toml" ? scratch[word]
            : word;
        string[] printed = [.. Block("sh").Select(line => Mlda.Succeeds([.. line.Split(' ').Skip(1).Select(Place)]).Out)];

        Assert.StartsWith("The hybrid is better", printed[0]);
        Assert.Matches(@"d\(v\)/dt lacks -0\.(39|40)\d*\*tanh\(", printed[0]);
        Assert.Contains("The equation of v lacks a term", File.ReadAllText(scratch["report.html"]));
        Assert.Equal(0.5, Problem.Load(scratch["fitted.toml"]).Parameters["drag"], 0.02);
        Assert.Equal(200, Workspace.Values(scratch["forecast.csv"], "v_q0.95").Length);
        Assert.Equal(3000, Workspace.Values(scratch["states.csv"], "v_spread").Length);

        // The equations that were written forecast as the learnt terms do.
        Mlda.Succeeds("train", scratch["fitted.toml"], Repository.Example("friction.csv"), "--out", scratch["plain.mlda"]);
        Mlda.Succeeds("forecast", scratch["plain.mlda"], "--baseline", "--steps", "200", "--out", scratch["plain.csv"]);
        Assert.Equal(
            Workspace.Values(scratch["forecast.csv"], "x"),
            Workspace.Values(scratch["plain.csv"], "x"),
            (learnt, written) => Math.Abs(learnt - written) < 0.002);
    }

    private static string[] Block(string language) =>
    [
        .. from fence in s_page.Index()
           where fence.Item == $"```{language}"
           from line in s_page.Skip(fence.Index + 1).TakeWhile(line => line != "```")
           select line,
    ];
}
