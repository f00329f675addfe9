using System.Diagnostics;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>
/// Writes the filter's means as they come, a block at a time, so that the time this takes can be told apart from the filter's.
/// </summary>
internal sealed class AnalysisWriter(Job job, TableWriter table)
{
    private const int BlockValues = 1 << 15;

    private readonly Series _block = new(Math.Max(1, BlockValues / job.Problem.Model.Dimension), job.Model.Dimension);
    private int _rows;
    private double _seconds;

    public void Add(int row, ReadOnlySpan<double> mean)
    {
        mean.CopyTo(_block[_rows++]);
        if (_rows == _block.Rows)
            WriteBlock();
    }

    /// <summary>Writes what is left, and moves the time spent writing out of the stage that it interrupted.</summary>
    public Dictionary<string, double> Finish(IReadOnlyDictionary<string, double> seconds)
    {
        Dictionary<string, double> stages = new(seconds);
        if (stages.TryGetValue("assimilate", out double filtering) && filtering > _seconds)
            stages["assimilate"] = filtering - _seconds;
        WriteBlock();
        stages["write"] = _seconds;
        return stages;
    }

    private void WriteBlock()
    {
        long began = Stopwatch.GetTimestamp();
        for (int row = 0; row < _rows; row++)
            job.WriteState(table, _block[row]);
        (_rows, _seconds) = (0, _seconds + Stopwatch.GetElapsedTime(began).TotalSeconds);
    }
}
