using System.CommandLine;
using System.Diagnostics;
using System.Text;
using MlDaFast.Cli.Distributed;
using MlDaFast.Cli.Reports;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary><c>mlda backtest</c>.</summary>
internal sealed class BacktestCommand
{
    private const int LyapunovRows = 20_000;
    private const int LargestLyapunovState = 512;

    // Over the whole run an error must grow by this many factors of e, or the exponent cannot be told from zero.
    private const double LeastLyapunovGrowth = 30;

    private static readonly string[] s_schemes = ["baseline", "hybrid", "reservoir"];

    private readonly ProblemOptions _options = new();
    private readonly Option<int> _train = SharedOptions.Count<int>("--train", "The first rows, which are trained on.", required: true);
    private readonly Option<int> _steps = SharedOptions.Count<int>("--steps", "The length of each forecast, in rows.", "P", required: true);
    private readonly Option<int> _every = SharedOptions.Count<int>(
        "--every", "The rows from one forecast's start to the next.", "K", required: true);
    private readonly Option<string?> _truth = SharedOptions.File(
        "--truth", "The true state of each row, to score against in place of the measurements.");
    private readonly Option<string?> _out = SharedOptions.File("--out", "Also writes every forecast: scheme, start, lead, then the variables.");
    private readonly Option<string?> _report = SharedOptions.File("--report", "Also writes a self-contained page of charts.", "FILE.html");
    private readonly Option<bool> _alone = new("--reservoir-alone") { Description = "Also scores a reservoir that forecasts with no model." };

    public static Command Create(Terminal terminal)
    {
        var self = new BacktestCommand();
        Command command = self._options.CreateCommand(
            "backtest", "Trains on the first rows, and scores the hybrid's and the model's forecasts of the rest.", readsData: true,
            self._train, self._steps, self._every, self._truth, self._out, self._report, self._alone);
        Partition.SetAction(command, terminal, self.Run);
        return command;
    }

    /// <summary>The model's own exponent, where that is cheap to find and clearly positive.</summary>
    private static double? EstimateLyapunov(Job job)
    {
        Model model = job.Problem.Model;
        if (model.Dimension > LargestLyapunovState || model is LibraryModel)
            return null;
        try
        {
            double exponent = LyapunovExponent.Largest(model, LyapunovRows, inputs: job.Options.Inputs, cancellation: job.Options.Cancellation);
            return exponent * model.TimeStep * LyapunovRows > LeastLyapunovGrowth ? exponent : null;
        }
        catch (NumericalException)
        {
            // A model that cannot run freely for long may still forecast well.
            return null;
        }
    }

    private static void WriteForecast(Job job, TableWriter table, string scheme, int start, Series forecast)
    {
        for (int lead = 0; lead < forecast.Rows; lead++)
        {
            table.Write(scheme, Array.IndexOf(s_schemes, scheme));
            table.Write([start, lead + 1]);
            job.WriteState(table, forecast[lead]);
        }
    }

    private void Run(ParseResult parsed, Terminal terminal, Partition partition)
    {
        using var job = new Job(_options, parsed, terminal, partition, trains: true, parsed.GetValue(_truth));
        TableWriter? table = job.Outputs.Table(parsed.GetValue(_out), ["scheme", "start", "lead", .. job.Problem.Variables]);
        Stream? page = job.Outputs.File(parsed.GetValue(_report));
        var plan = new BacktestOptions
        {
            TrainingRows = parsed.GetValue(_train),
            Leads = parsed.GetValue(_steps),
            Every = parsed.GetValue(_every),
            Truth = parsed.GetValue(_truth) is { } path ? job.ReadStates(path, rows: job.Readings.Rows) : null,
            Inputs = job.Options.Inputs,
            Backend = job.Options.Backend,
            OnForecast = table is null ? null : (scheme, start, forecast) => WriteForecast(job, table, scheme, start, forecast),
            Progress = terminal,
            Cancellation = terminal.Cancellation,
        };
        Backtest.Starts(job.Readings.Rows, plan);
        (List<Forecaster> forecasters, HybridSettings settings) = Train(job, plan.TrainingRows, parsed.GetValue(_alone));

        long began = Stopwatch.GetTimestamp();
        BacktestResult result = Backtest.Run([.. s_schemes.Zip(forecasters)], job.Readings, plan);
        var skill = new SkillTable(
            result, job.Model.TimeStep, job.Problem.LyapunovExponent ?? EstimateLyapunov(job), job.Problem.LyapunovExponent is null);
        job.Summary.AddSeconds("forecast", began);
        if (page is not null)
        {
            string title = $"{Path.GetFileName(job.Problem.Source)} on {Path.GetFileName(parsed.GetValue(_options.DataFile))}";
            var context = new ReportContext(
                title, job.Problem.Columns, job.Model.TimeStep, Problem.ToToml(settings), job.Summary.Notes, skill.Exponent);
            page.Write(Encoding.UTF8.GetBytes(BacktestReport.Render(result, context)));
        }

        job.Summary.Add(result.Notes);
        job.Commit();
        job.Summary.Print(skill.ToText(), skill.WriteJson, settings);
    }

    private static (List<Forecaster>, HybridSettings) Train(Job job, int rows, bool alsoAlone)
    {
        job.Options = job.Options with { Inputs = job.Options.Inputs?.Slice(0, rows) };
        job.EstimateParameters(rows);
        TrainingResult trained = HybridTrainer.Train(job.Model, job.Measurement, job.Readings.Slice(0, rows), job.Options);
        job.Summary.Add(trained.Notes, trained.Seconds);
        List<Forecaster> forecasters = [trained.Baseline, trained.Hybrid];
        if (alsoAlone)
        {
            long began = Stopwatch.GetTimestamp();
            HybridSettings given = job.Options.Settings, alone = given with { Training = given.Training with { ReservoirAlone = true } };
            forecasters.Add(
                HybridTrainer.Train(job.Model, job.Measurement, job.Readings.Slice(0, rows), job.Options with { Settings = alone }).Hybrid);
            job.Summary.AddSeconds("reservoir_alone", began);
        }

        return (forecasters, trained.Settings);
    }
}
