using System.CommandLine;
using System.Diagnostics;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary><c>mlda simulate</c>.</summary>
internal sealed class SimulateCommand
{
    private readonly ProblemOptions _options = new();
    private readonly Option<int> _steps = SharedOptions.Count<int>("--steps", "The number of rows.", required: true);
    private readonly Option<string?> _out = SharedOptions.File("--out", "The table of measurements to write.", "DATA", required: true);
    private readonly Option<string?> _truth = SharedOptions.File("--truth", "Also writes the true state of each row.");
    private readonly Option<string?> _inputs = SharedOptions.File(
        "--inputs", "The known inputs of each row, for a model that has any. They are copied into DATA.");

    public static Command Create(Terminal terminal)
    {
        var self = new SimulateCommand();
        Command command = self._options.CreateCommand(
            "simulate", "Runs the model and measures it with noise.", readsData: false, self._steps, self._out, self._truth, self._inputs);
        command.SetAction(parsed => self.Run(parsed, terminal));
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal)
    {
        var summary = new Summary(terminal, parsed.GetValue(_options.Shared.Json), _options.Shared.GetBackend(parsed));
        (Problem problem, int rows) = (_options.Load(parsed), parsed.GetValue(_steps));
        Series? inputs = KnownInputs.Read(problem, parsed.GetValue(_inputs), rows, terminal);
        using var outputs = new Outputs(terminal, summary, [problem.Source, parsed.GetValue(_inputs)]);
        TableWriter data = outputs.Table(parsed.GetValue(_out), [.. problem.Columns, .. problem.Inputs])!;
        TableWriter? truth = outputs.Table(parsed.GetValue(_truth), problem.Variables);

        long began = Stopwatch.GetTimestamp();
        var simulation = new Simulation(problem.Model, problem.Measurement, parsed.GetValue(_options.Shared.Seed), summary.Backend);
        (var state, var reading) = (new double[problem.Model.Dimension], new double[problem.Measurement.Count]);
        for (int row = 0; row < rows; row++)
        {
            terminal.Cancellation.ThrowIfCancellationRequested();
            simulation.Next(state, reading, KnownInputs.Row(inputs, row));
            data.Write(reading);
            data.Write(KnownInputs.Row(inputs, row));
            truth?.Write(state);
            terminal.ShowProgress("simulating", (row + 1.0) / rows);
        }

        outputs.Commit();
        summary.AddSeconds("simulate", began);
        summary.Print(
            $"Wrote {Wording.Count(rows, "row")} of {Wording.List(problem.Columns)} to {parsed.GetValue(_out)}.",
            json => json.WriteNumber("rows", rows));
    }
}
