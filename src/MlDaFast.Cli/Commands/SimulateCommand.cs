using System.CommandLine;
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
        var summary = new Summary(terminal, parsed.GetValue(_options.Shared.Json));
        Backend backend = _options.Shared.GetBackend(parsed);
        Problem problem = _options.Load(parsed);
        int rows = parsed.GetValue(_steps);
        Series? inputs = KnownInputs.Read(problem, parsed.GetValue(_inputs), rows, summary.Warn);
        using var outputs = new Outputs(terminal, summary, [problem.Source, parsed.GetValue(_inputs)]);
        string[] variables = [.. problem.Variables];
        var tables = new TimedTables(outputs, problem.Model, parsed.GetValue(_options.Shared.WithTime));
        TimedTable data = tables.OpenSeries(parsed.GetValue(_out), [.. problem.Columns, .. problem.Inputs])!;
        TimedTable? truth = tables.OpenSeries(parsed.GetValue(_truth), variables);

        var simulation = Simulation.Along(problem.Model, problem.Measurement, inputs, parsed.GetValue(_options.Shared.Seed), backend);
        summary.Time("simulate", Simulate);
        if (simulation.Note is { } note)
            summary.Warn(note);

        string integrated = simulation.Integrator is { } integrator ? $"\n{FindingsText.Of(integrator)}" : "";
        var result = new JobSummary(backend, terminal.Warn)
        {
            Headline = $"Wrote {Wording.Count(rows, "row")} of {Wording.List(problem.Columns)} to {parsed.GetValue(_out)}.{integrated}",
            WriteResult = json =>
            {
                json.WriteNumber("rows", rows);
                json.WriteStartObject("settings");
                FindingsJson.WriteIntegrator(json, simulation.Integrator);
                json.WriteEndObject();
            },
        };
        summary.Print(result);

        void Simulate()
        {
            var state = new double[variables.Length];
            var reading = new double[problem.Measurement.Count];
            for (int row = 0; row < rows; row++)
            {
                terminal.Cancellation.ThrowIfCancellationRequested();
                ReadOnlySpan<double> known = inputs is null ? default : inputs[row];
                simulation.Next(state, reading, known);
                TableWriter cells = data.BeginRow(row * problem.Model.TimeStep);
                cells.Write(reading);
                cells.Write(known);
                truth?.BeginRow(row * problem.Model.TimeStep).Write(state);
                terminal.ShowProgress("simulating", (row + 1.0) / rows);
            }

            outputs.Commit();
        }
    }
}
