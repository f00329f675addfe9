namespace MlDaFast.Bench;

/// <summary>Whole runs of mlda: AOT against the JIT, the backends, two threads, start-up and memory.</summary>
internal static class ProcessSection
{
    public static string Measure()
    {
        Dictionary<string, Command> lorenz = Train(PaperSystem.Lorenz);
        Dictionary<string, Command> ks = Train(PaperSystem.Ks);
        Command info = Command.Median(21, Command.Aot, "info");
        string[] longer = Command.OnSimulated("train", PaperSystem.Ks, 10 * PaperSystem.Rows);
        double growth = Command.Run([Command.Aot, .. longer, "--threads", "1"]).PeakBytes - ks["AOT"].PeakBytes;
        double againstJit = new[] { lorenz, ks }.Max(runs => runs["AOT"].Seconds / runs["JIT"].Seconds);
        double readings = 9.0 * PaperSystem.Rows * PaperSystem.Ks.Problem.Measurement.Count * sizeof(double);

        string[][] summary =
        [
            ["KS training on two threads", Markdown.Times(ks["AOT"].Seconds / ks["AOT, two threads"].Seconds)],
            ["AOT's time over the JIT's, the worse of both systems", Markdown.Times(againstJit)],
            ["`mlda info` without MKL", Markdown.Time(info.Seconds)],
            ["KS training's peak memory", Markdown.Size(ks["AOT"].PeakBytes)],
            [$"its growth at ten times the rows, whose readings add {Markdown.Size(readings)}", Markdown.Size(growth)],
        ];
        IEnumerable<string[]> runs = ks.Keys.Select(name => (string[])[name, .. Cells(lorenz[name]), .. Cells(ks[name])]);
        string table = Markdown.Table(["`mlda train`", "Lorenz 63", "peak memory", "KS", "peak memory"], runs);
        return $"{Markdown.Table(["measure", "measured"], summary)}\n{table}";
    }

    private static string[] Cells(Command command) => [Markdown.Time(command.Seconds), Markdown.Size(command.PeakBytes)];

    private static Dictionary<string, Command> Train(PaperSystem system)
    {
        string[] train = Command.OnSimulated("train", system, PaperSystem.Rows);
        return new()
        {
            ["AOT"] = Command.Median(3, [Command.Aot, .. train, "--threads", "1"]),
            ["AOT, two threads"] = Command.Median(3, [Command.Aot, .. train, "--threads", "2"]),
            ["JIT"] = Command.Median(3, [Command.Jit, .. train, "--threads", "1"]),
            ["AOT, `mkl`"] = Command.Median(
                3, ["env", $"MLDA_MKL={Libraries.MklFile}", Command.Aot, .. train, "--threads", "1", "--backend", "mkl"]),
            ["AOT, `openblas`"] = Command.Median(3, [Command.Aot, .. train, "--threads", "1", "--backend", "openblas"]),
        };
    }
}
