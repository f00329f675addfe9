using System.Diagnostics;
using System.Text.Json;

namespace MlDaFast.Bench;

/// <summary>The paper's jobs at full size, against the same in NumPy.</summary>
internal static class TrainingSection
{
    public static string Measure() => Markdown.Table(
        ["work", "system", "NumPy", "MlDaFast", "speed-up", "target", ""],
        [.. Rows(PaperSystem.Lorenz, trainTarget: 11, filterTarget: 150, hybridTarget: 15), .. Rows(PaperSystem.Ks, trainTarget: 5, filterTarget: 15, hybridTarget: 6)]);

    private static string[][] Rows(PaperSystem system, double trainTarget, double filterTarget, double hybridTarget)
    {
        JsonElement numPy = Command.Python("bench/oracle/timing.py", system.Name, "--iterate", $"--rows={PaperSystem.Rows}").Json;
        double NumPy(string stage) => numPy.GetProperty(stage).GetDouble();
        string[] Row(string work, double theirs, double ours, double target) =>
            [work, system.Title, Markdown.Time(theirs), Markdown.Time(ours), Markdown.Times(theirs / ours), $"{target}×", Markdown.Verdict(theirs / ours >= target)];

        Command train = Command.Median(5, [Command.Aot, .. Command.OnSimulated("train", system, PaperSystem.Rows), "--threads", "1"]);
        Command filter = Command.Median(5, [Command.Aot, .. Command.OnSimulated("assimilate", system, PaperSystem.Rows), "--threads", "1"]);
        return
        [
            Row("train", NumPy("assimilate") + NumPy("train"), train.Seconds, trainTarget),
            Row("the filter alone", NumPy("assimilate"), filter.Json.GetProperty("seconds").GetProperty("assimilate").GetDouble(), filterTarget),
            Row("the filter with the hybrid", NumPy("hybrid_assimilate"), HybridFilterSeconds(system), hybridTarget),
        ];
    }

    private static double HybridFilterSeconds(PaperSystem system)
    {
        Forecaster forecaster = system.Train(PaperSystem.Rows, Cycling.Hybrid, Backend.Simd);
        var clock = Stopwatch.StartNew();
        for (int row = PaperSystem.Rows; row < 2 * PaperSystem.Rows; row++)
            forecaster.Assimilate(system.Readings[row]);
        return clock.Elapsed.TotalSeconds;
    }
}
