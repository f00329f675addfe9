namespace MlDaFast.Bench;

/// <summary>Whole runs of mlda: AOT against the JIT, the backends, two threads, start-up and memory.</summary>
internal static class ProcessSection
{
    public static string Measure()
    {
        Dictionary<string, Command> lorenz = Train(PaperSystem.Lorenz), ks = Train(PaperSystem.Ks);
        Command info = Command.Median(21, Command.Aot, "info");
        Command longer = Command.Run([Command.Aot, .. Command.OnSimulated("train", PaperSystem.Ks, 10 * PaperSystem.Rows), "--threads", "1"]);
        double speedUp = ks["AOT"].Seconds / ks["AOT, two threads"].Seconds, peak = ks["AOT"].PeakBytes, growth = longer.PeakBytes - peak;
        double againstJit = new[] { lorenz, ks }.Max(runs => runs["AOT"].Seconds / runs["JIT"].Seconds);
        double readings = 9.0 * PaperSystem.Rows * PaperSystem.Ks.Problem.Measurement.Count * sizeof(double);

        string[][] targets =
        [
            ["KS training on two threads", Markdown.Times(speedUp), "1.7×", Markdown.Verdict(speedUp >= 1.7)],
            ["AOT's time over the JIT's, the worse of both systems", Markdown.Times(againstJit), "at most 1×", Markdown.Verdict(againstJit <= 1)],
            ["`mlda info` without MKL", Markdown.Time(info.Seconds), "at most 50 ms", Markdown.Verdict(info.Seconds <= 0.05)],
            ["KS training's peak memory", Markdown.Size(peak), "below 200 MB", Markdown.Verdict(peak < 200e6)],
            ["its growth at ten times the rows", Markdown.Size(growth), $"the added readings' {Markdown.Size(readings)}, within a tenth", Markdown.Verdict(growth <= 1.1 * readings)],
        ];
        IEnumerable<string[]> runs = ks.Keys.Select(name => (string[])[name, .. Cells(lorenz[name]), .. Cells(ks[name])]);
        return $"{Markdown.Table(["measure", "measured", "target", ""], targets)}\n{Markdown.Table(["`mlda train`", "Lorenz 63", "peak memory", "KS", "peak memory"], runs)}";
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
            ["AOT, `mkl`"] = Command.Median(3, ["env", $"MLDA_MKL={Libraries.MklFile}", Command.Aot, .. train, "--threads", "1", "--backend", "mkl"]),
            ["AOT, `openblas`"] = Command.Median(3, [Command.Aot, .. train, "--threads", "1", "--backend", "openblas"]),
        };
    }
}
