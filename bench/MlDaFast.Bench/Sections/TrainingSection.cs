using System.Diagnostics;
using System.Text.Json;

namespace MlDaFast.Bench;

/// <summary>The paper's jobs at full size, against the same in NumPy.</summary>
internal static class TrainingSection
{
    public static string Measure() =>
        Markdown.Table(["work", "system", "NumPy", "MlDaFast", "times as fast"], PaperSystem.Both.SelectMany(Rows));

    private static string[][] Rows(PaperSystem system)
    {
        JsonElement numPy = Command.Python("bench/oracle/timing.py", system.Name, "--iterate", $"--rows={PaperSystem.Rows}").Json;
        double NumPy(string stage) => numPy.GetProperty(stage).GetDouble();
        string[] Row(string work, double theirs, double ours) =>
            [work, system.Title, Markdown.Time(theirs), Markdown.Time(ours), Markdown.Times(theirs / ours)];
        Command Run(string verb) =>
            Command.Median(5, [Command.Aot, .. Command.OnSimulated(verb, system, PaperSystem.Rows), "--threads", "1"]);

        Forecaster trained = system.Train(PaperSystem.Rows, Cycling.Hybrid, Backend.Simd);
        Backend mixed = Backend.Simd.WithPrecision(Precision.Mixed);
        string fallBack = trained.Clone(mixed).PrecisionNote is null ? "" : ", which fell back to double";
        return
        [
            Row("train", NumPy("assimilate") + NumPy("train"), Run("train").Seconds),
            Row("the filter alone", NumPy("assimilate"),
                Run("assimilate").Json.GetProperty("seconds").GetProperty("assimilate").GetDouble()),
            Row("the filter with the hybrid", NumPy("hybrid_assimilate"), FilterSeconds(system, trained, Backend.Simd)),
            Row($"the same in mixed precision{fallBack}", NumPy("hybrid_assimilate"), FilterSeconds(system, trained, mixed)),
        ];
    }

    private static double FilterSeconds(PaperSystem system, Forecaster trained, Backend backend) => Enumerable.Range(0, 3).Select(_ =>
    {
        Forecaster forecaster = trained.Clone(backend);
        var clock = Stopwatch.StartNew();
        for (int row = PaperSystem.Rows; row < 2 * PaperSystem.Rows; row++)
            forecaster.Assimilate(system.Readings[row]);

        return clock.Elapsed.TotalSeconds;
    }).Order().ElementAt(1);
}
