using System.CommandLine;
using System.CommandLine.Parsing;
using MlDaFast.Cli.Distributed;
using MlDaFast.Files;
using MlDaFast.Reports;

namespace MlDaFast.Cli.Commands;

/// <summary><c>mlda backtest</c>.</summary>
internal sealed class BacktestCommand
{
    private static readonly string[] s_schemes = ["baseline", "hybrid", "reservoir"];

    private readonly ProblemOptions _options = new();
    private readonly ColumnOptions _columns = new();
    private readonly Option<int?> _train =
        SharedOptions.Count<int?>("--train", "The first rows, which are trained on. With --test, all by default.");
    private readonly Option<string[]> _test = new("--test")
    {
        Description = "A separate recording to score on, where the filter starts afresh. Repeatable.",
        HelpName = "FILE",
    };

    private readonly Option<int?> _warmUp = SharedOptions.Count<int?>(
        "--warm-up", "The rows of a new run that the filter sees before its first forecast. By default a tenth, and 50 at most.", "W");
    private readonly Option<int> _steps = new("--steps")
    {
        Description = "The length of each forecast, in rows; all for one free run to the last row.",
        HelpName = "P|all",
        Required = true,
        CustomParser = ParseSteps,
    };

    private readonly Option<int?> _every =
        SharedOptions.Count<int?>("--every", "The rows from one forecast's start to the next; 1 by default.", "K");
    private readonly Option<string?> _truth =
        SharedOptions.File("--truth", "The true state of each row that is scored on, for valid times.");
    private readonly Option<string?> _out =
        SharedOptions.File("--out", "Also writes every forecast: scheme, start, lead, then the variables.");
    private readonly Option<string?> _equations = SharedOptions.Equations();
    private readonly Option<string?> _report = SharedOptions.Report();
    private readonly Option<bool> _alone =
        new("--reservoir-alone") { Description = "Also scores a reservoir that forecasts with no model." };

    public static Command Create(Terminal terminal)
    {
        var self = new BacktestCommand();
        Command command = self._options.CreateCommand(
            "backtest", "Trains on some rows, and scores the hybrid's and the model's forecasts of others.", readsData: true,
            [
                self._train, self._test, self._warmUp, self._steps, self._every, self._truth, self._out, .. self._columns.All,
                self._equations, self._report, self._alone,
            ]);
        command.Validators.Add(result =>
        {
            if (result.GetResult(self._train) is null && result.GetResult(self._test) is null)
                result.AddError("Say what to score on: --train N for the rows after the first N, or --test FILE for a separate recording.");
        });
        Ranks.SetAction(command, terminal, self.Run);
        return command;
    }

    private static int ParseSteps(ArgumentResult result)
    {
        string text = result.Tokens[^1].Value;
        if (text.Equals("all", StringComparison.OrdinalIgnoreCase))
            return BacktestOptions.AllLeads;
        if (SharedOptions.TryParseCount(text, BacktestOptions.AllLeads - 1, out int steps))
            return steps;

        result.AddError($"--steps must be a whole number from 1 up, or all, but is '{text}'.");
        return 0;
    }

    private void Run(ParseResult parsed, Terminal terminal, RankShare? rank)
    {
        string[] testFiles = parsed.GetValue(_test) ?? [];
        PredictionColumns columns = _columns.Read(parsed);
        using var run = new ProblemRun(_options, parsed, terminal, rank, [parsed.GetValue(_truth), .. testFiles]);
        RecordedTable? test = testFiles.Length > 0
            ? run.Summary.Time("read", () => run.Data.ReadAnother(run.Open(testFiles), run.Summary.Warn))
            : null;
        RecordedTable scored = test ?? run.Data;
        TimedTable? table = run.Tables.Open(parsed.GetValue(_out), ["scheme", "start", "lead", .. columns.Names(run.Problem)]);
        Stream? equations = run.OpenEquations(parsed.GetValue(_equations));
        Stream? page = run.Outputs.File(parsed.GetValue(_report));
        if (table is null && !columns.ArePlain)
            run.Summary.Warn("--readings, --spread and --quantiles add columns to the table of --out, and none was asked for.");
        if (parsed.GetValue(_warmUp) is not null && test is null && run.Data.Recording.RunStarts.Count == 1)
            run.Summary.Warn("--warm-up has no effect here: the filter goes on from the training rows.");

        var plan = new BacktestOptions
        {
            TrainingRows = parsed.GetValue(_train) ?? 0,
            Test = test?.Recording,
            WarmUp = parsed.GetValue(_warmUp),
            Leads = parsed.GetValue(_steps),
            Every = parsed.GetValue(_every) ?? 1,
            Truth = run.ReadStates(parsed.GetValue(_truth), scored),
            Prediction = columns.Options,
            OnPrediction = table is null ? null : Write,
        };
        Evaluation result = Job.Backtest(run.Problem, run.Data, plan, run.Options with { ScoresReservoirAlone = parsed.GetValue(_alone) });
        run.WriteEquations(equations, result.Summary.Findings);
        run.Summary.AddWarningsTo(result.Summary);
        ProblemRun.WriteText(page, () => run.Summary.Time("report", () => Report.OfBacktest(result, run.Title)));
        run.Finish(result.Summary);

        void Write(string scheme, Prediction forecast)
        {
            int number = Array.IndexOf(s_schemes, scheme);
            for (int lead = 0; lead < forecast.Leads; lead++)
            {
                TableWriter cells = table!.BeginRow(scored, (int)forecast.Start + 1 + lead);
                cells.Write(scheme, number);
                cells.Write([forecast.Start, lead + 1]);
                columns.Write(cells, forecast, lead, run.Options.Share);
            }
        }
    }
}
