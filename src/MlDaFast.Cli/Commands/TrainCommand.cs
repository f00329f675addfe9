using System.CommandLine;
using MlDaFast.Cli.Distributed;
using MlDaFast.Files;
using MlDaFast.Reports;

namespace MlDaFast.Cli.Commands;

/// <summary><c>mlda train</c>.</summary>
internal sealed class TrainCommand
{
    private readonly ProblemOptions _options = new();
    private readonly Option<string?> _out = SharedOptions.File(
        "--out", "The saved model to write, which holds all that is needed to go on.", "MODEL", required: true);
    private readonly Option<string?> _equations = SharedOptions.Equations();
    private readonly Option<string?> _report = SharedOptions.Report();
    private readonly Option<string?> _analyses = SharedOptions.File("--analyses", "Also writes the filter's means from its last pass.");
    private readonly Option<string?> _fromAnalyses = SharedOptions.File(
        "--from-analyses", "Learns from these states, one for each row, in place of the filter's own.");

    public static Command Create(Terminal terminal)
    {
        var self = new TrainCommand();
        Command command = self._options.CreateCommand(
            "train", "Estimates the unknown parameters, learns what the model gets wrong, and saves the result.", readsData: true,
            self._out, self._equations, self._report, self._analyses, self._fromAnalyses);
        Ranks.SetAction(command, terminal, self.Run);
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal, RankShare? rank)
    {
        using var run = new ProblemRun(_options, parsed, terminal, rank, parsed.GetValue(_fromAnalyses));
        Series? analyses = run.ReadStates(parsed.GetValue(_fromAnalyses), run.Data);
        Stream file = run.Outputs.File(parsed.GetValue(_out))!;
        Stream? equations = run.OpenEquations(parsed.GetValue(_equations));
        Stream? page = run.Outputs.File(parsed.GetValue(_report));
        EstimateWriter? means = parsed.GetValue(_analyses) is { } path ? new(run, path, withSpread: false) : null;

        TrainedModel model =
            Job.Train(run.Problem, run.Data, run.Options with { Analyses = analyses, OnEstimate = means is null ? null : means.Write });
        means?.AccountIn(model.Summary);
        run.Summary.Time("write", () => model.Save(file));
        run.WriteEquations(equations, model.Summary.Findings);
        run.Summary.AddWarningsTo(model.Summary);
        ProblemRun.WriteText(page, () => run.Summary.Time("report", () => Report.OfTraining(model, run.Title, terminal.Cancellation)));

        model.Summary.Headline = $"{model.Summary.Headline.TrimEnd('.')}, and saved the model to {parsed.GetValue(_out)}.";
        run.Finish(model.Summary);
    }
}
