namespace MlDaFast.Bench;

/// <summary>How KS training grows with each size, from a base small enough for ten times its reservoir to fit.</summary>
internal static class GrowthSection
{
    private static int Rows => Effort.Of(10_000, quick: 550);

    public static string Measure()
    {
        (string Name, Command Run)[] runs =
        [
            ("base: 10,000 rows, 500 nodes, 30 members, 64 points", Train(Rows)),
            ("100,000 rows", Train(10 * Rows)),
            ("5,000 nodes", Train(Rows, "reservoir.size=5000")),
            ("300 members", Train(Rows, "filter.members=300")),
            ("640 points on ten times the length, localised", Train(
                Rows, "model.parameters.points=640", "model.parameters.length=350", "measure.variables=\"all\"", "measure.every=4",
                "filter.localization=16", "reservoir.patch=0")),
        ];
        Command first = runs[0].Run;
        return Markdown.Table(
            ["`mlda train`", "time", "growth", "peak memory", "growth"],
            from entry in runs
            let run = entry.Run
            select new[] { entry.Name, Markdown.Time(run.Seconds), Markdown.Times(run.Seconds / first.Seconds),
                Markdown.Size(run.PeakBytes), Markdown.Times(run.PeakBytes / first.PeakBytes) });
    }

    private static Command Train(int rows, params string[] overrides) =>
        Command.Run(
            [Command.Aot, .. Command.OnSimulated("train", PaperSystem.Ks, rows, ["reservoir.size=500", .. overrides]), "--threads", "1"]);
}
