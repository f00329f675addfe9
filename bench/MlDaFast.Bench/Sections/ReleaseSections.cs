using System.Text.Json;

namespace MlDaFast.Bench;

/// <summary>The present build against release 1.0, which bench/run builds beside it.</summary>
internal static class ReleaseSections
{
    /// <summary><c>mlda train</c> with no settings.</summary>
    public static string Defaults() => Markdown.Table(
        ["system", "threads", "release 1.0", "now", "times as fast as 1.0", "times as fast as one thread"],
        PaperSystem.Both.SelectMany(DefaultRows));

    /// <summary>The calls of live use.</summary>
    public static string Hot()
    {
        // The two take turns, so that a slow spell of the machine falls on both.
        var turns = Enumerable.Range(0, Effort.Of(5, quick: 1))
            .Select(_ => (Release: HotSeconds($"{Command.Folder}/release/runner"), Present: HotSeconds($"{Command.Folder}/runner")))
            .ToList();
        return Markdown.Table(
            ["call", "release 1.0", "now", "time over 1.0's"],
            from call in turns[0].Present.Keys
            let release = turns.Min(turn => turn.Release[call])
            let present = turns.Min(turn => turn.Present[call])
            select new[] { call, Markdown.Time(release), Markdown.Time(present), Markdown.Times(present / release) });
    }

    private static OrderedDictionary<string, double> HotSeconds(string folder)
    {
        string[] effort = Effort.IsQuick ? [Effort.QuickFlag] : [];
        return Command.Run([$"{folder}/MlDaFast.Bench", HotPaths.Flag, .. effort]).Json.Deserialize<OrderedDictionary<string, double>>()!;
    }

    private static IEnumerable<string[]> DefaultRows(PaperSystem system)
    {
        string[] train = Command.WithoutSettings("train", system, PaperSystem.Rows);
        string[] threadCounts = ["1", "2"];

        // All four take turns, so that a slow spell of the machine falls on each.
        var runs = (
            from turn in Enumerable.Range(0, Effort.Of(3, quick: 1))
            from threads in threadCounts
            from program in (string[])[Command.Release, Command.Aot]
            select (Key: (program, threads), Command.Run([program, .. train, "--threads", threads]).Seconds))
            .ToLookup(run => run.Key, run => run.Seconds);
        double? alone = null;
        foreach (string threads in threadCounts)
        {
            double release = runs[(Command.Release, threads)].Min();
            double present = runs[(Command.Aot, threads)].Min();
            string gain = alone is null ? "" : Markdown.Times(alone.Value / present);
            alone = present;
            yield return [system.Title, threads, Markdown.Time(release), Markdown.Time(present), Markdown.Times(release / present), gain];
        }
    }
}
