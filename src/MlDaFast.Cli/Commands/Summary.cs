using System.Diagnostics;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>Prints a command's result, as text or as one JSON object, with what the command itself warned of and spent.</summary>
internal sealed class Summary(Terminal terminal, bool asJson)
{
    /// <summary>A live forecast may warn without end.</summary>
    private const int MostKeptWarnings = 1000;

    private readonly List<string> _warnings = [];
    private readonly List<(string Stage, double Seconds)> _seconds = [];
    private bool _isSilent;

    /// <summary>Leaves standard output to a table.</summary>
    public void Silence()
    {
        if (asJson)
            throw new ArgumentException("--json and a table cannot share standard output. Name a file in place of '-'.");
        _isSilent = true;
    }

    /// <summary>Warns at once, and again in the JSON.</summary>
    public void Warn(string message)
    {
        if (_warnings.Count < MostKeptWarnings)
            _warnings.Add(message);
        terminal.Warn(message);
    }

    public T Time<T>(string stage, Func<T> work)
    {
        long began = Stopwatch.GetTimestamp();
        T result = work();
        _seconds.Add((stage, Stopwatch.GetElapsedTime(began).TotalSeconds));
        return result;
    }

    public void Time(string stage, Action work) => Time(stage, () =>
    {
        work();
        return true;
    });

    /// <summary>Adds the command's own warnings so far to a job's summary, as for a report.</summary>
    public void AddWarningsTo(JobSummary result)
    {
        result.AddEarlier([.. _warnings.Except(result.Notes)]);
        _warnings.Clear();
    }

    public void Print(JobSummary result)
    {
        AddWarningsTo(result);
        foreach ((string stage, double seconds) in _seconds)
            result.AddSeconds(stage, seconds);
        terminal.ClearProgress();
        if (!_isSilent)
            terminal.Out.WriteLine(asJson ? result.ToJson() : result.ToString());
    }
}
