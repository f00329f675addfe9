using System.CommandLine;
using MlDaFast.Files;
using MlDaFast.Reports;

namespace MlDaFast.Cli.Commands;

/// <summary><c>mlda forecast</c>.</summary>
internal sealed class ForecastCommand
{
    private const int UsualSaveRows = 100;

    private readonly SharedOptions _shared = new();
    private readonly ColumnOptions _columns = new();
    private readonly Argument<string> _model = new("MODEL") { Description = "A saved model, from 'mlda train' or --save." };
    private readonly Argument<string[]> _data = new("DATA")
    {
        Description =
            "The rows that follow those MODEL has seen. With -, they come from standard input, and each is answered by a forecast.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<int> _steps = SharedOptions.Count<int>("--steps", "The number of rows to forecast.", "P", required: true);
    private readonly Option<string?> _out =
        SharedOptions.File("--out", "The table to write, a row for each lead; - for standard output.", required: true);
    private readonly Option<bool> _newRun = new("--new-run") { Description = "DATA does not follow on, so the filter starts afresh." };
    private readonly Option<string?> _save =
        SharedOptions.File("--save", "Saves the model as it stands after DATA. It may be MODEL itself.", "MODEL");
    private readonly Option<int?> _saveEvery = SharedOptions.Count<int?>(
        "--save-every", $"With - as DATA, the most rows between two saves; {UsualSaveRows} by default.");
    private readonly Option<bool> _baseline = new("--baseline") { Description = "Forecasts with the model alone." };
    private readonly Option<string?> _members =
        SharedOptions.File("--members", "Also writes every member's forecast: lead, member, then the variables.");
    private readonly Option<string?> _report = SharedOptions.Report();
    private readonly Option<string?> _inputs =
        SharedOptions.File("--inputs", "The known inputs of the rows after DATA, for a model that has any.");
    private readonly Option<bool> _hold =
        new("--hold-inputs") { Description = "Keeps the last row's known inputs throughout the forecast." };
    private readonly Option<string[]> _library =
        new("--library") { Description = "The compiled model's library, which a saved model never loads unasked.", HelpName = "FILE" };

    public static Command Create(Terminal terminal)
    {
        var self = new ForecastCommand();
        self._shared.Set.Description = "Overrides a key of [data], which says how to read DATA. Repeatable.";
        self._shared.Seed.Hidden = true;
        var command = new Command("forecast", "Assimilates new rows with a saved model, then forecasts.") { self._model, self._data };
        Option[] options =
        [
            self._steps, self._out, self._newRun, self._save, self._saveEvery, self._baseline, .. self._columns.All, self._members,
            self._report, self._inputs, self._hold, self._library, .. self._shared.All,
        ];
        Array.ForEach(options, command.Add);
        command.SetAction(parsed => self.Run(parsed, terminal));
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal)
    {
        string modelFile = parsed.GetRequiredValue(_model);
        string[] dataFiles = parsed.GetValue(_data) ?? [];
        bool isLive = dataFiles.Contains(Outputs.Standard);
        int leads = parsed.GetValue(_steps);
        ForecastScheme scheme = parsed.GetValue(_baseline) ? ForecastScheme.Baseline : ForecastScheme.Hybrid;
        var summary = new Summary(terminal, parsed.GetValue(_shared.Json));
        JobOptions options =
            new() { Backend = _shared.GetBackend(parsed), Warn = summary.Warn, Progress = terminal, Cancellation = terminal.Cancellation };
        Check(parsed, dataFiles, summary);

        TrainedModel model = summary.Time("read", () => Load(parsed, options.Backend, scheme));
        if (model[scheme].PrecisionNote is { } note)
            summary.Warn(note);

        const string Otherwise = ", or keep the last ones with --hold-inputs";
        Series? inputs =
            KnownInputs.Read(model.Problem, parsed.GetValue(_inputs), parsed.GetValue(_hold) ? 0 : leads - 1, summary.Warn, Otherwise);
        string?[] read = [modelFile, .. dataFiles, parsed.GetValue(_inputs), .. parsed.GetValue(_library) ?? []];
        string? livePath = isLive && parsed.GetValue(_save) is { } path && LiveForecast.CanReplace(path) ? path : null;
        if (livePath is not null)
            TrySavePath(livePath, modelFile, read, terminal, summary);

        using var outputs = new Outputs(terminal, summary, [.. read, livePath]);
        Stream? save = livePath is null ? outputs.File(parsed.GetValue(_save), updates: modelFile) : null;
        Stream? page = outputs.File(parsed.GetValue(_report));
        PredictionColumns columns = _columns.Read(parsed);
        Predictor predictor = model.CreatePredictor(leads, Wanted(parsed, columns), scheme);
        predictor.HoldsInputs = inputs is null;
        var writer = new ForecastWriter(model, predictor, columns, isLive) { FutureInputs = inputs };
        var tables = new TimedTables(outputs, model.Problem.Model, parsed.GetValue(_shared.WithTime));
        writer.Open(tables, parsed.GetRequiredValue(_out)!, parsed.GetValue(_members));

        long rowsBefore = model.Rows;
        int saveRows = parsed.GetValue(_saveEvery) ?? UsualSaveRows;
        summary.Time("forecast", () =>
        {
            if (isLive)
                new LiveForecast(model, writer, options) { SavePath = livePath, SaveRows = saveRows, SaveStream = save }.Run(terminal);
            else
                AnswerOnce(dataFiles, model, writer, options);
        });
        foreach (string warning in writer.Warnings())
            summary.Warn(warning);

        long rows = model.Rows - rowsBefore;
        JobSummary result = ForecastSummary.Of(model, scheme, leads, rows);
        string made = isLive ? "a forecast after each" : $"{Wording.Count(leads, "lead")} from row {model.Rows - 1}";
        result.Headline = $"Assimilated {Wording.Count(rows, "new row")}, and wrote {made} to {parsed.GetValue(_out)}.";
        summary.AddWarningsTo(result);
        ProblemRun.WriteText(page, () => Report.OfForecast(model, predictor.Prediction, Path.GetFileName(modelFile), scheme, result.Notes));
        if (save is not null && !isLive)
            model.Save(save);
        outputs.Commit();
        summary.Print(result);
    }

    private static void AnswerOnce(string[] dataFiles, TrainedModel model, ForecastWriter writer, JobOptions options)
    {
        if (dataFiles.Length > 0)
            model.Assimilate(Array.ConvertAll(dataFiles, TableSource.FromFile), options);
        if (writer.Write(firstInput: 0) is { } blowUp)
            throw new NumericalException($"{blowUp} Forecast fewer steps, or train with a larger training.ridge or more model.substeps.");
        options.Cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>Shows that a live model can be saved, without holding a file open that a killed process would leave behind.</summary>
    private static void TrySavePath(string path, string modelFile, string?[] inputs, Terminal terminal, Summary summary)
    {
        using var trial = new Outputs(terminal, summary, inputs);
        trial.File(path, updates: modelFile);
    }

    /// <summary>What the tables and the report need of the ensemble. The report's quantiles come last, and are in no table.</summary>
    private PredictionOptions Wanted(ParseResult parsed, PredictionColumns columns) => columns.Options with
    {
        Members = parsed.GetValue(_members) is not null,
        Quantiles = [.. columns.Options.Quantiles.Union(parsed.GetValue(_report) is null ? [] : Report.Quantiles)],
    };

    private void Check(ParseResult parsed, string[] dataFiles, Summary summary)
    {
        bool isLive = dataFiles.Contains(Outputs.Standard);
        string? setting =
            parsed.GetValue(_shared.Set)?.FirstOrDefault(each => !each.StartsWith("data.", StringComparison.OrdinalIgnoreCase));
        if (setting is not null)
        {
            throw new ArgumentException(
                $"--set {setting}: a saved model keeps its model and settings, so only keys of [data] can be set here. "
                + "Train again to change the others.");
        }

        if (parsed.GetValue(_hold) && parsed.GetValue(_inputs) is not null)
            throw new ArgumentException("Give either --inputs or --hold-inputs, not both.");
        if (parsed.GetValue(_newRun) && dataFiles.Length == 0)
            throw new ArgumentException("--new-run needs DATA: the first rows of the new run, from which the filter finds the state.");
        if (isLive && dataFiles.Length > 1)
            throw new ArgumentException("Standard input cannot be read together with files. Assimilate those first, with --save.");
        if (isLive && parsed.GetValue(_report) is not null)
            throw new ArgumentException("--report shows one forecast, so it needs files as DATA and not standard input.");
        if (parsed.GetResult(_shared.Seed) is { Implicit: false })
            summary.Warn("--seed has no effect here: a saved model goes on with the seed that it was trained with.");
        if (parsed.GetValue(_saveEvery) is not null && !(isLive && parsed.GetValue(_save) is not null))
            summary.Warn("--save-every has no effect here: it needs --save, and - as DATA.");
    }

    private TrainedModel Load(ParseResult parsed, Backend backend, ForecastScheme scheme)
    {
        string path = parsed.GetRequiredValue(_model);
        var model = TrainedModel.Load(
            path, new() { Backend = backend, Libraries = parsed.GetValue(_library) ?? [], Overrides = parsed.GetValue(_shared.Set) ?? [] });
        if (!model.Has(scheme))
            throw new InvalidDataException($"'{path}' was saved without a baseline.");
        if (parsed.GetValue(_save) is null)
            model.KeepOnly(scheme);
        if (parsed.GetValue(_newRun))
            model.StartRun();
        return model;
    }
}
