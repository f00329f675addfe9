using System.Diagnostics;

namespace MlDaFast.Bench;

/// <summary>The spread of one live cycle's time. BenchmarkDotNet averages over many calls, so each is timed here.</summary>
internal static class LiveSection
{
    private const int Leads = 10;
    private const int WarmUpRows = 500;

    public static string Measure() => Markdown.Table(
        ["system", "the filter runs", "median", "99.9th percentile", "allocated"],
        from system in PaperSystem.Both from cycling in Enum.GetValues<Cycling>() select Row(system, cycling));

    private static string[] Row(PaperSystem system, Cycling cycling)
    {
        Forecaster forecaster = system.Train(PaperSystem.Rows, cycling, Backend.Simd);
        double[] forecast = new double[Leads * system.Model.Dimension];
        double[] seconds = new double[PaperSystem.Rows];
        long allocatedBefore = 0;
        for (int cycle = 0; cycle < seconds.Length; cycle++)
        {
            if (cycle == WarmUpRows)
                allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
            long start = Stopwatch.GetTimestamp();
            forecaster.Assimilate(system.Readings[PaperSystem.Rows + cycle]);
            forecaster.Forecast(forecast);
            seconds[cycle] = (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
        }

        long allocated = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
        double[] sorted = [.. seconds.Skip(WarmUpRows).Order()];
        string Percentile(double share) => Markdown.Time(sorted[(int)(share * sorted.Length)]);
        return [system.Title, cycling == Cycling.Hybrid ? "the hybrid" : "the model",
            Percentile(0.5), Percentile(0.999), Markdown.Size(allocated)];
    }
}
