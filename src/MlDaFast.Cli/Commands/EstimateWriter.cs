using System.Diagnostics;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>Writes each row's estimate as it comes, and tells the time that this takes apart from the filter's.</summary>
internal sealed class EstimateWriter
{
    private readonly ProblemRun _run;
    private readonly TimedTable _table;
    private readonly bool _withSpread;
    private long _ticks;

    public EstimateWriter(ProblemRun run, string path, bool withSpread)
    {
        string[] variables = [.. run.Problem.Variables];
        string[] spreads = withSpread ? Array.ConvertAll(variables, name => $"{name}_spread") : [];
        _run = run;
        _table = run.Tables.OpenSeries(path, [.. variables, .. spreads])!;
        _withSpread = withSpread;
    }

    public void Write(int row, ReadOnlySpan<double> mean, ReadOnlySpan<double> spread)
    {
        long began = Stopwatch.GetTimestamp();
        TableWriter cells = _table.BeginRow(_run.Data, row);
        cells.Write(mean);
        cells.Write(_withSpread ? spread : []);
        _ticks += Stopwatch.GetTimestamp() - began;
    }

    /// <summary>Moves the time spent writing out of the stage that it interrupted.</summary>
    public void AccountIn(JobSummary summary)
    {
        double seconds = Stopwatch.GetElapsedTime(0, _ticks).TotalSeconds;
        if (summary.Seconds.GetValueOrDefault("assimilate") > seconds)
            summary.AddSeconds("assimilate", -seconds);
        summary.AddSeconds("write", seconds);
    }
}
