using System.CommandLine;
using System.Text;
using MlDaFast.Cli.Distributed;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>
/// What assimilate, train and backtest share: the problem and the data that the command line names, and the files to write.
/// </summary>
internal sealed class ProblemRun : IDisposable
{
    private readonly Terminal _terminal;
    private readonly string[] _dataFiles;

    /// <param name="options">The command's options.</param>
    /// <param name="parsed">Their values.</param>
    /// <param name="terminal">Where to report.</param>
    /// <param name="rank">This process's share, if the problem is split.</param>
    /// <param name="otherInputs">Other files that the command reads.</param>
    public ProblemRun(ProblemOptions options, ParseResult parsed, Terminal terminal, RankShare? rank, params string?[] otherInputs)
    {
        _terminal = terminal;
        _dataFiles = parsed.GetRequiredValue(options.DataFiles);
        int piped = _dataFiles.Concat(otherInputs).Append(parsed.GetRequiredValue(options.ProblemFile)).Count(IsStandardInput);
        if (piped > 1)
            throw new ArgumentException("Standard input can be read only once. Name a file in one of its places.");
        if (piped > 0 && rank is not null)
        {
            throw new ArgumentException(
                "With --mpi every rank reads the data, but only one has standard input. Name a file in its place.");
        }

        Summary = new(terminal, parsed.GetValue(options.Shared.Json));
        Options = new()
        {
            Seed = parsed.GetValue(options.Shared.Seed),

            // A launcher usually starts a rank on every core.
            Backend = options.Shared.GetBackend(parsed, rank is null ? null : 1),
            Progress = terminal,
            Cancellation = terminal.Cancellation,
            Warn = terminal.Warn,
            Share = rank ?? new Share(),
        };
        Problem = Summary.Time("read", () => options.Load(parsed));
        Data = Summary.Time("read", () => RecordedTable.Read(Problem, Open(_dataFiles), Summary.Warn));
        Outputs = new(terminal, Summary, [Problem.Source, .. _dataFiles, .. otherInputs], rank?.IsFirst ?? true);
        Tables = new(Outputs, Problem.Model, parsed.GetValue(options.Shared.WithTime), Data.Recording.RunStarts.Count > 1);
    }

    public Problem Problem { get; }

    public RecordedTable Data { get; }

    public JobOptions Options { get; }

    public Outputs Outputs { get; }

    public Summary Summary { get; }

    public TimedTables Tables { get; }

    /// <summary>A report's heading.</summary>
    public string Title => $"{Path.GetFileName(Problem.Source)} on {Wording.List([.. _dataFiles.Select(path => Path.GetFileName(path))])}";

    public static void WriteText(Stream? file, Func<string> text) => file?.Write(Encoding.UTF8.GetBytes(text()));

    public TableSource[] Open(string[] paths) => Array.ConvertAll(
        paths, path =>
            path == Outputs.Standard ? TableSource.FromStream(_terminal.OpenInput(), Terminal.InputName) : TableSource.FromFile(path));

    /// <summary>Reads a table that has the model's variables for each row of another; null if none is named.</summary>
    public Series? ReadStates(string? path, RecordedTable data)
    {
        Series? states = path is null ? null : SideTables.ReadStates(Problem, TableSource.FromFile(path), Summary.Warn);
        return states is null || states.Rows == data.Recording.Rows ? states : throw new InvalidDataException(
            $"{path}: there are {states.Rows} rows, but the data has {data.Recording.Rows}. Give one state for each row of the data.");
    }

    /// <summary>Opens the file of <c>--equations</c>, if one is named.</summary>
    public Stream? OpenEquations(string? path) => path is null || Problem.HasEquations
        ? Outputs.File(path)
        : throw new ArgumentException("--equations needs a model that is written as [model.equations], to add the learnt terms to.");

    public void WriteEquations(Stream? file, JobFindings findings)
    {
        WriteText(file, findings.ToProblemText);
        if (file is not null && findings.OtherCorrections.Count > 0)
        {
            Summary.Warn(
                $"The equations that were written lack {string.Join(" and ", findings.OtherCorrections)}, for which there is no formula.");
        }
    }

    /// <summary>Puts the files in place, unless the run was interrupted, and prints the result.</summary>
    public void Finish(JobSummary result)
    {
        _terminal.Cancellation.ThrowIfCancellationRequested();
        Summary.Time("write", Outputs.Commit);
        Summary.Print(result);
    }

    public void Dispose() => Outputs.Dispose();

    private static bool IsStandardInput(string? path) =>
        path == Outputs.Standard || (!string.IsNullOrEmpty(path) && DescriptorStream.NamedBy(path) == DescriptorStream.StandardInput);
}
