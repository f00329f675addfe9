using System.Globalization;
using System.Text.Json;

namespace MlDaFast.Mpi.Tests;

[Trait("Category", "Slow")]
public sealed class CommandTests : IDisposable
{
    private const string Problem = """
        [model]
        builtin = "lorenz96"
        parameters = { size = 90 }
        [[measure]]
        variables = "all"
        noise = 0.3
        [filter]
        members = 8
        inflation = 1.2
        localization = 3
        [reservoir]
        size = 8
        patch = 4
        halo = 2
        input_scale = 0.5
        spectral_radius = 0.6
        [training]
        method = "paper"
        sync = 10
        ridge = 0.1
        """;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    public CommandTests()
    {
        File.WriteAllText(In("problem.toml"), Problem);
        InProcess("simulate", In("problem.toml"), "--steps", "80", "--out", In("data.csv"));
    }

    public void Dispose() => _folder.Delete(recursive: true);

    [SkippableTheory]
    [InlineData("mpich", 1)]
    [InlineData("mpich", 3)]
    [InlineData("openmpi", 2)]
    public void Ranks_write_the_analyses_of_one_process_and_print_once(string mpi, int ranks)
    {
        InProcess(Command("assimilate", "--out", In("alone.csv")));
        string[] split = Command("assimilate", "--out", In("split.csv"), "--json", "--mpi");
        Outcome outcome = Launcher.Named(mpi).Run(ranks, [.. Launcher.Mlda, .. split]).Succeeded();

        Assert.Equal(1, JsonElement.Parse(outcome.Out).GetProperty("threads").GetInt32());
        SameTables("alone.csv", "split.csv", 1e-9);
    }

    [SkippableFact]
    public void With_no_settings_ranks_choose_what_one_process_does()
    {
        File.WriteAllText(In("problem.toml"), Problem[..Problem.IndexOf("[filter]", StringComparison.Ordinal)].Replace("90", "130"));
        InProcess("simulate", In("problem.toml"), "--set", "model.parameters.forcing=9", "--steps", "100", "--out", In("data.csv"));
        InProcess(Command("train", "--out", In("alone.mlda"), "--analyses", In("alone.csv")));
        Launcher.Mpich.Run(2, [.. Launcher.Mlda, .. Command("train", "--out", In("split.mlda"), "--analyses", In("split.csv"), "--mpi")])
            .Succeeded();
        SameTables("alone.csv", "split.csv", 1e-9);
    }

    [SkippableFact]
    public void A_model_trained_on_ranks_forecasts_without_them()
    {
        InProcess(Command("train", "--out", In("alone.mlda")));
        Launcher.Mpich.Run(2, [.. Launcher.Mlda, .. Command("train", "--out", In("split.mlda"), "--mpi")]).Succeeded();
        foreach (string name in (string[])["alone", "split"])
            InProcess("forecast", In($"{name}.mlda"), "--steps", "5", "--out", In($"{name}.csv"));
        SameTables("alone.csv", "split.csv", 1e-8);
    }

    [SkippableFact]
    public void A_backtest_writes_whole_forecasts_and_its_report()
    {
        string[] backtest = Command("backtest", "--train", "60", "--steps", "5", "--every", "7", "--set", "model.lyapunov=1.7");
        InProcess([.. backtest, "--out", In("alone.csv")]);
        Launcher.Mpich.Run(2, [.. Launcher.Mlda, .. backtest, "--out", In("split.csv"), "--report", In("report.html"), "--mpi"])
            .Succeeded();

        SameTables("alone.csv", "split.csv", 1e-8);
        Assert.Contains("</html>", File.ReadAllText(In("report.html")));
    }

    [SkippableTheory]
    [InlineData("mpich")]
    [InlineData("openmpi")]
    public void A_file_that_one_rank_lacks_ends_the_job_and_leaves_no_output(string mpi)
    {
        string[] Reading(string data) => [.. Launcher.Mlda, "assimilate", In("problem.toml"), In(data), "--out", In("out.csv"), "--mpi"];
        FailsOnce(
            Launcher.Named(mpi).Run(1, [.. Reading("data.csv"), ":", "-n", "1", .. Reading("absent.csv")]), "On rank 1 of 2", "absent.csv");
        Assert.Equal(["data.csv", "problem.toml"], _folder.GetFiles().Select(file => file.Name).Order());
    }

    [SkippableTheory]
    [InlineData("--set=filter.localization=0", "filter.localization")]
    [InlineData("--nonsense", "--help")]
    public void A_mistake_that_every_rank_meets_is_reported_once(string mistake, string advice) =>
        FailsOnce(Launcher.Mpich.Run(2, [.. Launcher.Mlda, .. Command("assimilate", "--out", In("out.csv"), "--mpi", mistake)]), advice);

    [SkippableTheory]
    [InlineData("-")]
    [InlineData("/dev/stdin")]
    public void Standard_input_is_refused_as_only_one_rank_has_it(string data) => FailsOnce(
        Launcher.Mpich.Run(2, [.. Launcher.Mlda, "assimilate", In("problem.toml"), data, "--out", In("out.csv"), "--mpi"]),
        "only one has standard input");

    [SkippableFact]
    public void A_missing_library_is_reported_once() => FailsOnce(
        Launcher.Mpich.Run(
            2, ["env", $"MLDA_MPI={In("libabsent.so")}", .. Launcher.Mlda, .. Command("assimilate", "--out", In("out.csv"), "--mpi")]),
        "libabsent.so",
        "MLDA_MPI");

    private static void FailsOnce(Outcome outcome, params string[] phrases)
    {
        Assert.Equal(2, outcome.Status);
        Assert.Single(outcome.Error.Split('\n'), line => line.StartsWith("error:", StringComparison.Ordinal));
        Assert.All(phrases, phrase => Assert.Contains(phrase, outcome.Error));
    }

    private static void InProcess(params string[] arguments)
    {
        using var error = new StringWriter();
        int status = Cli.Program.Run(
            arguments, new Cli.Terminal(() => Stream.Null, TextWriter.Null, error, showsProgress: false, CancellationToken.None));
        new Outcome(status, "", error.ToString()).Succeeded();
    }

    private string In(string name) => Path.Combine(_folder.FullName, name);

    private string[] Command(string name, params string[] options) => [name, In("problem.toml"), In("data.csv"), .. options];

    private void SameTables(string expected, string actual, double tolerance)
    {
        double[] Numbers(string name) =>
        [
            .. File.ReadLines(In(name)).Skip(1).SelectMany(line => line.Split(','))
                .Where(cell => cell is not ("baseline" or "hybrid"))
                .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)),
        ];

        Assert.Equal(File.ReadLines(In(expected)).First(), File.ReadLines(In(actual)).First());
        Assert.NotEmpty(Numbers(expected));
        Check.Close(Numbers(expected), Numbers(actual), tolerance);
    }
}
