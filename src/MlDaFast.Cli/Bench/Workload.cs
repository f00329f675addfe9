using System.Diagnostics;

namespace MlDaFast.Cli.Bench;

/// <summary>A piece of work that any backend can be given. <paramref name="Prepare"/> returns the call to time.</summary>
internal sealed record Workload(string Key, string Title, Func<Backend, Action> Prepare)
{
    private static readonly TimeSpan s_budget = TimeSpan.FromSeconds(0.1);
    private static readonly TimeSpan s_longCall = TimeSpan.FromSeconds(0.5);

    /// <summary>The fastest of as many calls as fit a small budget, since other programs can only add time.</summary>
    public double Seconds(Backend backend)
    {
        Action call = Prepare(backend);

        // The first call also pays for compilation and page faults, which only a long one can hide.
        double best = Time(call);
        if (best > s_longCall.TotalSeconds)
            return best;
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < s_budget;)
            best = Math.Min(best, Time(call));
        return best;
    }

    private static double Time(Action call)
    {
        long start = Stopwatch.GetTimestamp();
        call();
        return (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
    }
}
