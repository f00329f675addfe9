using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Engines;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

namespace MlDaFast.Bench;

/// <summary>The median time and the allocation of one call, by BenchmarkDotNet.</summary>
internal sealed record Timing(double Seconds, long Bytes)
{
    /// <summary>
    /// In this process the diagnoser also sees a few kilobytes of the harness's own, so less than this is counted again exactly.
    /// </summary>
    private const int HarnessBytes = 32_000;

    /// <param name="call">The work.</param>
    /// <param name="afterFirstCall">Sees the first call's result, before further calls overwrite it.</param>
    public static Timing Of(Action call, Action? afterFirstCall = null)
    {
        double once = TimeOnce(call);
        afterFirstCall?.Invoke();

        // The first call also pays for compilation and page faults, which only a long one can hide.
        if (once < 1)
            once = TimeOnce(call);
        if (Effort.IsQuick && once > 0.01)
            return new(once, AllocatedBy(call));

        // A long call is its own iteration.
        Job job = once > 0.25
            ? Job.Default.WithStrategy(RunStrategy.Monitoring).WithWarmupCount(0).WithIterationCount(once > 1 ? 1 : 3)
            : Job.Default.WithIterationTime(TimeInterval.FromMilliseconds(25)).WithMinInvokeCount(1).WithWarmupCount(1)
                .WithIterationCount(7);
        IConfig config = ManualConfig.CreateEmpty()
            .AddJob(job.WithUnrollFactor(1).WithEvaluateOverhead(false).WithGcForce(false)
                .WithToolchain(new InProcessEmitToolchain(logOutput: false)))
            .AddDiagnoser(MemoryDiagnoser.Default)
            .AddLogger(NullLogger.Instance)
            .WithArtifactsPath("artifacts/bench/logs")
            .WithOptions(ConfigOptions.DisableLogFile);

        Subject.Call = call;
        BenchmarkReport report = BenchmarkRunner.Run<Subject>(config).Reports.Single();
        double nanoseconds = report.ResultStatistics?.Median ?? throw new InvalidOperationException("The benchmark failed.");
        long bytes = report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase) ?? 0;
        return new(nanoseconds * 1e-9, bytes * report.GcStats.TotalOperations > HarnessBytes ? bytes : AllocatedBy(call));
    }

    private static double TimeOnce(Action call)
    {
        long start = Stopwatch.GetTimestamp();
        call();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private static long AllocatedBy(Action call)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        call();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}

/// <summary>What BenchmarkDotNet runs. Running in this process lets it be any delegate, set up once and already checked.</summary>
public class Subject
{
    private readonly Action _call = Call!;

    internal static Action? Call { get; set; }

    [Benchmark]
    public void Run() => _call();
}
