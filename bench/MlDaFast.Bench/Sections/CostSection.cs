namespace MlDaFast.Bench;

/// <summary>What typical jobs cost a user who gives no settings: whole runs of mlda, files included.</summary>
internal static class CostSection
{
    private const string Model = $"{Command.Folder}/cost.mlda";

    public static string Measure() => Markdown.Table(
        ["job", "one thread", "two threads", "peak memory"],
        from job in Jobs()
        let alone = Command.Run([Command.Aot, .. job.Arguments, "--threads", "1"])
        let shared = Command.Run([Command.Aot, .. job.Arguments, "--threads", "2"])
        select new[] { job.Title, Markdown.Time(alone.Seconds), Markdown.Time(shared.Seconds), Markdown.Size(alone.PeakBytes) });

    private static IEnumerable<(string Title, string[] Arguments)> Jobs()
    {
        string[] spring = ["tests/cases/forced-spring/problem.toml", "tests/cases/forced-spring/data.csv"];
        string[] convection = ["examples/convection.toml", "examples/convection.csv"];
        string[] table = ["--out", $"{Command.Folder}/cost.csv"];
        int rows = RowsOf(convection[1]);
        int longRows = Effort.Of(20_000, quick: 600);
        int fieldRows = Effort.Of(400, quick: 50);
        yield return ($"`train` with two parameters to estimate: 2 variables, {RowsOf(spring[1]):N0} rows",
            ["train", .. spring, "--out", Model]);
        yield return ($"`assimilate`: 3 variables, {rows:N0} rows", ["assimilate", .. convection, .. table]);
        yield return ("`train` on the same", ["train", .. convection, "--out", Model]);
        yield return ("`forecast` 400 rows from that model", ["forecast", Model, "--steps", "400", .. table]);
        yield return (
            "`backtest` on the same, with a forecast of 400 rows from every 20th of the last quarter",
            ["backtest", .. convection, "--train", $"{3 * rows / 4}", "--steps", "400", "--every", "20"]);
        yield return ($"`train` on a field: 64 variables, {longRows:N0} rows", Command.WithoutSettings("train", PaperSystem.Ks, longRows));

        string field = $"{Command.Folder}/field.npy";
        Command.Run(
            Command.Aot, "simulate", "examples/ks-large.toml", "--set", PaperSystem.TrueModel, "--steps", $"{fieldRows}", "--out", field);
        yield return ($"`train` on a large field: 2,048 variables, {fieldRows} rows",
            ["train", "examples/ks-large.toml", field, "--out", Model]);
    }

    private static int RowsOf(string table) => File.ReadLines(table).Count(line => !line.StartsWith('#')) - 1;
}
