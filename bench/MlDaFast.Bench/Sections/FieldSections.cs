using System.Text.Json;

namespace MlDaFast.Bench;

/// <summary>The Lorenz 96 ring of docs/large-systems.md, each trial in a process of its own.</summary>
internal static class FieldSections
{
    public static string Memory()
    {
        int size = Effort.Of(1_000_000, quick: 10_000);
        return Markdown.Table(
            [$"{size:N0} variables", "peak memory", "training", "one cycle", "analysis error"],
            from precision in Enum.GetValues<Precision>()
            let trial = Trial(size, threads: 1, precision)
            select new[]
            {
                $"`{precision.ToString().ToLowerInvariant()}`",
                Markdown.Size(trial("PeakBytes")),
                Markdown.Time(trial("TrainSeconds")),
                Markdown.Time(trial("CycleSeconds")),
                $"{trial("Error"):F4}",
            });
    }

    public static string Threads()
    {
        int size = Effort.Of(100_000, quick: 10_000);
        var turns = Enumerable.Range(0, Effort.Of(3, quick: 1))
            .Select(_ => (One: Trial(size, 1, Precision.Double), Two: Trial(size, 2, Precision.Double)))
            .ToList();
        return Markdown.Table(
            [$"{size:N0} variables", "one thread", "two threads", "times as fast"],
            from work in new[] { (Title: "training", Key: "TrainSeconds"), (Title: "one cycle", Key: "CycleSeconds") }
            let one = turns.Min(turn => turn.One(work.Key))
            let two = turns.Min(turn => turn.Two(work.Key))
            select new[] { work.Title, Markdown.Time(one), Markdown.Time(two), Markdown.Times(one / two) });
    }

    /// <summary>Runs a trial, and gives its figures by name.</summary>
    private static Func<string, double> Trial(int size, int threads, Precision precision)
    {
        JsonElement figures =
            Command.Run($"{Command.Folder}/scaling/MlDaFast.Scaling", "trial", $"{size}", $"{threads}", $"{precision}").Json;
        return name => figures.GetProperty(name).GetDouble();
    }
}
