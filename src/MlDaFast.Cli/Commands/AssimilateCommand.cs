using System.CommandLine;
using System.Diagnostics;
using MlDaFast.Cli.Distributed;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary><c>mlda assimilate</c>.</summary>
internal sealed class AssimilateCommand
{
    private readonly ProblemOptions _options = new();
    private readonly Option<string?> _out = SharedOptions.File("--out", "The table to write: one analysis mean for each row.", required: true);
    private readonly Option<string?> _ensemble = SharedOptions.File("--ensemble", "The background for the first row, one member a line.");
    private readonly Option<string?> _ensembleOut = SharedOptions.File("--ensemble-out", "Also writes the last row's analysis ensemble.");

    public static Command Create(Terminal terminal)
    {
        var self = new AssimilateCommand();
        Command command = self._options.CreateCommand(
            "assimilate", "Runs the filter alone, estimating the whole state at each row.", readsData: true, self._out, self._ensemble,
            self._ensembleOut);
        Partition.SetAction(command, terminal, self.Run);
        return command;
    }

    private static Ensemble ReadEnsemble(Job job, string path)
    {
        Series members = job.ReadStates(
            path, job.Problem.Format.ForOtherTable() with { Time = [], HeaderIsOptional = true, BlankIsMissing = false });
        while (members.Rows > 0 && !members[members.Rows - 1].ContainsAnyExcept(double.NaN))
            members = members.Slice(0, members.Rows - 1);
        if (members.Rows < 2)
            throw new InvalidDataException($"{path}: an ensemble needs at least 2 members, one a line, but this has {members.Rows}.");
        if (job.Options.Settings.Filter.Members is { } count && count != members.Rows)
        {
            throw new InvalidDataException(
                $"{path}: there are {members.Rows} members, but filter.members is {count}. Add --set filter.members={members.Rows}, "
                + $"or give {count} lines.");
        }

        var ensemble = new Ensemble(members.Columns, members.Rows);
        for (int member = 0; member < members.Rows; member++)
        {
            if (members[member].IndexOf(double.NaN) is >= 0 and int variable)
            {
                throw new InvalidDataException(
                    $"{path}: member {member + 1} has no value for {job.Model.VariableName(variable)}. Every member needs a whole state.");
            }

            ensemble.SetMember(member, members[member]);
        }

        Limits.RequireMemory(job.Model, job.Measurement.Count, new() { Filter = new() { Members = members.Rows } }, trains: false);
        return ensemble;
    }

    private void Run(ParseResult parsed, Terminal terminal, Partition partition)
    {
        using var job = new Job(_options, parsed, terminal, partition, trains: false, parsed.GetValue(_ensemble));
        job.Options = job.Options with { FirstBackground = parsed.GetValue(_ensemble) is { } path ? ReadEnsemble(job, path) : null };
        var means = new AnalysisWriter(job, job.Outputs.Table(parsed.GetValue(_out), job.Problem.Variables)!);
        TableWriter? members = job.Outputs.Table(parsed.GetValue(_ensembleOut), job.Problem.Variables);

        job.EstimateParameters(job.Readings.Rows);
        AssimilationResult result = Assimilation.Run(job.Model, job.Measurement, job.Readings, job.Options with { OnAnalysis = means.Add });
        job.Summary.Add(result.Notes, means.Finish(result.Seconds));

        long began = Stopwatch.GetTimestamp();
        var state = new double[job.Model.Dimension];
        for (int member = 0; members is not null && member < result.Filter.Ensemble.Members; member++)
        {
            result.Filter.Ensemble.GetMember(member, state);
            job.WriteState(members, state);
        }

        job.Summary.AddSeconds("write", began);
        job.Commit();
        job.Summary.Print($"Wrote the analyses of {Wording.Count(job.Readings.Rows, "row")} to {parsed.GetValue(_out)}.", json =>
        {
            json.WriteNumber("rows", job.Readings.Rows);
            Summary.WriteHealth(json, result.Filter.Health);
        }, result.Settings, filterOnly: true);
    }
}
