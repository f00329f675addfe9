using System.CommandLine;
using System.Diagnostics;
using MlDaFast.Cli.Distributed;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary><c>mlda train</c>.</summary>
internal sealed class TrainCommand
{
    private readonly ProblemOptions _options = new();
    private readonly Option<string?> _out = SharedOptions.File(
        "--out", "The saved model to write, which holds all that is needed to go on.", "MODEL", required: true);
    private readonly Option<string?> _analyses = SharedOptions.File("--analyses", "Also writes the filter's means from its last pass.");
    private readonly Option<string?> _fromAnalyses = SharedOptions.File(
        "--from-analyses", "Learns from these states, one for each row, in place of the filter's own.");

    public static Command Create(Terminal terminal)
    {
        var self = new TrainCommand();
        Command command = self._options.CreateCommand(
            "train", "Trains a hybrid of the model and a reservoir.", readsData: true, self._out, self._analyses, self._fromAnalyses);
        Partition.SetAction(command, terminal, self.Run);
        return command;
    }

    /// <summary>
    /// Fits the hybrid to the given states. The filter still runs over the readings, so that both forecasters stand at the last row.
    /// </summary>
    private static TrainingResult TrainOn(Series analyses, Job job, TrainingOptions options)
    {
        long began = Stopwatch.GetTimestamp();
        var fit = new AnalysesFit(job.Model, analyses, options, reservoir: null);
        HybridModel model = fit.Fit();
        job.Summary.AddSeconds("fit", began);

        AssimilationResult filtered = Assimilation.Run(job.Model, job.Measurement, job.Readings, options);
        var hybrid = new Forecaster(new EnsembleFilter(filtered.Filter.Setup), model);
        for (int row = 0; row < job.Readings.Rows; row++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            hybrid.Assimilate(job.Readings[row], KnownInputs.Row(options.Inputs, row));
        }

        return new(
            hybrid, new Forecaster(filtered.Filter, job.Model), fit.Settings with { Filter = filtered.Settings.Filter }, filtered.Notes,
            filtered.Seconds);
    }

    private void Run(ParseResult parsed, Terminal terminal, Partition partition)
    {
        using var job = new Job(_options, parsed, terminal, partition, trains: true, parsed.GetValue(_fromAnalyses));
        Series? given = parsed.GetValue(_fromAnalyses) is { } path ? job.ReadStates(path, rows: job.Readings.Rows) : null;
        Stream file = job.Outputs.File(parsed.GetValue(_out))!;
        AnalysisWriter? means = job.Outputs.Table(parsed.GetValue(_analyses), job.Problem.Variables) is { } table ? new(job, table) : null;

        job.EstimateParameters(job.Readings.Rows);
        TrainingOptions options = job.Options with { OnAnalysis = means is null ? null : means.Add };
        TrainingResult result = given is null
            ? HybridTrainer.Train(job.Model, job.Measurement, job.Readings, options)
            : TrainOn(given, job, options);
        job.Summary.Add(result.Notes, means?.Finish(result.Seconds) ?? result.Seconds);

        long began = Stopwatch.GetTimestamp();
        new SavedModel(result.Hybrid, result.Baseline, job.Problem) { Clock = job.Clock }.Write(file);
        job.Summary.AddSeconds("write", began);
        job.Commit();
        job.Summary.Print($"Trained on {Wording.Count(job.Readings.Rows, "row")}, and saved the model to {parsed.GetValue(_out)}.", json =>
        {
            json.WriteNumber("rows", job.Readings.Rows);
            Summary.WriteHealth(json, result.Hybrid.Filter.Health);
        }, result.Settings);
    }
}
