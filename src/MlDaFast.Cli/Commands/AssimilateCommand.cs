using System.CommandLine;
using MlDaFast.Cli.Distributed;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary><c>mlda assimilate</c>.</summary>
internal sealed class AssimilateCommand
{
    private readonly ProblemOptions _options = new();
    private readonly Option<string?> _out = SharedOptions.File("--out", "The table to write: the variables at each row.", required: true);
    private readonly Option<bool> _spread = new("--spread") { Description = "Adds each variable's standard deviation, as NAME_spread." };
    private readonly Option<bool> _smooth = new("--smooth") { Description = "Each row's estimate uses the later rows too." };
    private readonly Option<string?> _ensemble = SharedOptions.File("--ensemble", "The background for the first row, one member a line.");
    private readonly Option<string?> _ensembleOut = SharedOptions.File("--ensemble-out", "Also writes the last row's analysis ensemble.");

    public static Command Create(Terminal terminal)
    {
        var self = new AssimilateCommand();
        Command command = self._options.CreateCommand(
            "assimilate", "Runs the filter alone, estimating the whole state at each row.", readsData: true,
            self._out, self._spread, self._smooth, self._ensemble, self._ensembleOut);
        Ranks.SetAction(command, terminal, self.Run);
        return command;
    }

    private static Series ReadMembers(ProblemRun run, string path)
    {
        Problem problem = run.Problem;
        TableFormat format = problem.Format.ForOtherTable() with { Time = [], HeaderIsOptional = true, BlankIsMissing = false };
        Series members = DataFile.Read(path, problem.Variables, format, run.Summary.Warn);
        while (members.Rows > 0 && !members[members.Rows - 1].ContainsAnyExcept(double.NaN))
            members = members.Slice(0, members.Rows - 1);
        if (members.Rows < 2)
            throw new InvalidDataException($"{path}: an ensemble needs at least 2 members, one a line, but this has {members.Rows}.");
        if (problem.Settings.Filter.Members is { } count && count != members.Rows)
        {
            throw new InvalidDataException(
                $"{path}: there are {members.Rows} members, but filter.members is {count}. Add --set filter.members={members.Rows}, "
                + $"or give {count} lines.");
        }

        if (members.Values.IndexOf(double.NaN) is >= 0 and int cell)
        {
            throw new InvalidDataException($"{path}: member {cell / members.Columns + 1} has no value for "
                + $"{problem.Variables[cell % members.Columns]}. Every member needs a whole state.");
        }

        return members;
    }

    private void Run(ParseResult parsed, Terminal terminal, RankShare? rank)
    {
        using var run = new ProblemRun(_options, parsed, terminal, rank, parsed.GetValue(_ensemble));
        Series? first = parsed.GetValue(_ensemble) is { } path ? ReadMembers(run, path) : null;
        var estimates = new EstimateWriter(run, parsed.GetRequiredValue(_out)!, parsed.GetValue(_spread));
        TimedTable? last = run.Tables.Open(parsed.GetValue(_ensembleOut), [.. run.Problem.Variables]);

        StateEstimates result = Job.Assimilate(run.Problem, run.Data, run.Options with
        {
            FirstMembers = first,
            Smooth = parsed.GetValue(_smooth),
            OnEstimate = estimates.Write,
            MeansOnly = !parsed.GetValue(_spread),
        });
        estimates.AccountIn(result.Summary);
        Series? members = last is null ? null : result.Members();
        for (int member = 0; member < members?.Rows; member++)
            last!.BeginRow(run.Data, run.Data.Recording.Rows - 1).Write(members[member]);

        result.Summary.Headline += $" The table is {parsed.GetValue(_out)}.";
        run.Finish(result.Summary);
    }
}
