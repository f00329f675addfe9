using System.CommandLine;
using System.Diagnostics;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary><c>mlda forecast</c>.</summary>
internal sealed class ForecastCommand
{
    private readonly SharedOptions _shared = new();
    private readonly Argument<string> _model = new("MODEL") { Description = "A saved model, from 'mlda train' or --save." };
    private readonly Argument<string?> _data = new("DATA")
    {
        Description = "The rows that follow those MODEL has seen. With -, they come from standard input, and each is answered by a forecast.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<int> _steps = SharedOptions.Count<int>("--steps", "The number of rows to forecast.", "P", required: true);
    private readonly Option<string?> _out = SharedOptions.File(
        "--out", "The table to write, a row for each lead; - for standard output.", required: true);
    private readonly Option<string?> _save = SharedOptions.File(
        "--save", "Saves the model as it stands after DATA. It may be MODEL itself.", "MODEL");
    private readonly Option<bool> _baseline = new("--baseline") { Description = "Forecasts with the model alone." };
    private readonly Option<bool> _readings = new("--readings") { Description = "Adds what each sensor would read, as NAME_predicted." };
    private readonly Option<bool> _spread =
        new("--spread") { Description = "Adds the ensemble's NAME_mean and NAME_spread (standard deviation)." };
    private readonly Option<string?> _quantiles =
        new("--quantiles") { Description = "Adds the ensemble's quantiles, as NAME_q0.05 and so on.", HelpName = "0.05,0.95" };
    private readonly Option<string?> _members = SharedOptions.File(
        "--members", "Also writes every member's forecast: lead, member, then the variables.");
    private readonly Option<string?> _inputs = SharedOptions.File(
        "--inputs", "The known inputs of the rows after DATA, for a model that has any.");
    private readonly Option<bool> _hold = new("--hold-inputs") { Description = "Keeps the last row's known inputs throughout the forecast." };
    private readonly Option<string[]> _library =
        new("--library") { Description = "The compiled model's library, which a saved model never loads unasked.", HelpName = "FILE" };

    public static Command Create(Terminal terminal)
    {
        var self = new ForecastCommand();
        SharedOptions shared = self._shared;
        (shared.Set.Description, shared.Seed.Hidden) = ("Overrides a key of [data], which says how to read DATA. Repeatable.", true);
        var command = new Command("forecast", "Assimilates new rows with a saved model, then forecasts.")
        {
            self._model, self._data, self._steps, self._out, self._save, self._baseline, self._readings,
            self._spread, self._quantiles, self._members, self._inputs, self._hold, self._library,
            shared.Set, shared.Seed, shared.Threads, shared.BackendName, shared.Json,
        };
        command.SetAction(parsed => self.Run(parsed, terminal));
        return command;
    }

    private static double[] ParseQuantiles(string? list) => Array.ConvertAll(list?.Split(',', StringSplitOptions.TrimEntries) ?? [], text =>
        NumberText.TryParse(text, out double probability) && probability is >= 0 and <= 1
            ? probability
            : throw new ArgumentException($"--quantiles takes probabilities from 0 to 1, as in 0.05,0.5,0.95, but has '{text}'."));

    private void Run(ParseResult parsed, Terminal terminal)
    {
        var summary = new Summary(terminal, parsed.GetValue(_shared.Json), _shared.GetBackend(parsed));
        (string modelFile, string? dataFile, int leads) = (parsed.GetRequiredValue(_model), parsed.GetValue(_data), parsed.GetValue(_steps));
        long began = Stopwatch.GetTimestamp();
        SavedModel saved = Load(parsed, summary);
        (Problem problem, bool isLive) = (saved.Problem!, dataFile == Outputs.Standard);
        Forecaster forecaster = parsed.GetValue(_baseline)
            ? saved.Baseline ?? throw new InvalidDataException($"'{modelFile}' was saved without a baseline.")
            : saved.Hybrid;
        if (parsed.GetValue(_hold) && parsed.GetValue(_inputs) is not null)
            throw new ArgumentException("Give either --inputs or --hold-inputs, not both.");
        Series? inputs = KnownInputs.Read(
            problem, parsed.GetValue(_inputs), parsed.GetValue(_hold) ? 0 : leads - 1, terminal, ", or keep the last ones with --hold-inputs");
        summary.AddSeconds("read", began);

        using var outputs = new Outputs(terminal, summary, [modelFile, dataFile, parsed.GetValue(_inputs), .. parsed.GetValue(_library) ?? []]);
        Stream? save = outputs.File(parsed.GetValue(_save), updates: modelFile);
        var columns = new ForecastColumns(
            isLive, parsed.GetValue(_readings), parsed.GetValue(_spread), [.. ParseQuantiles(parsed.GetValue(_quantiles)).Distinct()]);
        var writer = new ForecastWriter(
            problem, forecaster, leads, columns, outputs, parsed.GetRequiredValue(_out)!, parsed.GetValue(_members));
        var session = new ForecastSession(saved, forecaster, keepsBoth: save is not null, writer, inputs, terminal);

        began = Stopwatch.GetTimestamp();
        InvalidDataException? badRow = null;
        if (isLive)
            badRow = session.AnswerEachRow();
        else
            session.AnswerOnce(dataFile);
        summary.AddSeconds("forecast", began);
        summary.Add(session.Warnings());

        if (save is not null)
            saved.Write(save);
        outputs.Commit();
        if (badRow is not null)
        {
            throw save is null ? badRow : new InvalidDataException(
                $"{badRow.Message} The model was saved as it stood after the {Wording.Count(session.NewRows, "row")} before that.");
        }

        string made = isLive ? "a forecast after each" : $"{Wording.Count(leads, "lead")} from row {forecaster.Filter.Rows - 1}";
        summary.Print($"Assimilated {Wording.Count(session.NewRows, "new row")}, and wrote {made} to {parsed.GetValue(_out)}.", json =>
        {
            json.WriteNumber("rows", session.NewRows);
            json.WriteNumber("start", forecaster.Filter.Rows - 1);
            json.WriteNumber("leads", leads);
            json.WriteString("scheme", forecaster == saved.Hybrid ? "hybrid" : "baseline");
            Summary.WriteHealth(json, forecaster.Filter.Health);
        });
    }

    private SavedModel Load(ParseResult parsed, Summary summary)
    {
        string[] overrides = parsed.GetValue(_shared.Set) ?? [];
        if (overrides.FirstOrDefault(assignment => !assignment.StartsWith("data.", StringComparison.OrdinalIgnoreCase)) is { } other)
        {
            throw new ArgumentException(
                $"--set {other}: a saved model keeps its model and settings, so only keys of [data] can be set here. "
                + "Train again to change the others.");
        }

        if (parsed.GetResult(_shared.Seed) is { Implicit: false })
            summary.Add(["--seed has no effect here: a saved model goes on with the seed that it was trained with."]);
        return SavedModel.Load(parsed.GetRequiredValue(_model), summary.Backend, parsed.GetValue(_library) ?? [], overrides);
    }
}
