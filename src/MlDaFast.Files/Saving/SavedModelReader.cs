using System.Globalization;

namespace MlDaFast.Files;

/// <summary>Rebuilds the forecasters of one saved file, each on the parameters that were estimated for it.</summary>
internal sealed class SavedModelReader(SavedFile file, LoadOptions options)
{
    /// <exception cref="InvalidDataException">The message is a clause that says what is wrong with "it".</exception>
    public SavedModel Read()
    {
        // A service that only loads has drawn no number yet, and its first row must not allocate either.
        SeededRandom.Prepare();
        Problem? problem = options.Family is null ? ReadProblem([]) : null;
        Forecaster hybrid = ReadForecaster("hybrid", problem);
        var saved = new SavedModel(hybrid, file.Arrays.Has("baseline.filter_source") ? ReadForecaster("baseline", problem) : null, problem);
        saved.Clock.Import(file.Arrays.Section("data"), hybrid.Model.InputCount);
        foreach ((string name, string text) in TextsUnder("text."))
            saved.Texts.Add(name, text);

        return saved;
    }

    private static string ChooseLibrary(Entry wanted, IReadOnlyList<string> given)
    {
        string name = Path.GetFileName(wanted.Text());
        string? chosen = given.FirstOrDefault(file => Path.GetFileName(file) == name)
            ?? (given is [string only] && Section.Same(wanted.Key, "model.library") ? only : null);
        return chosen is not null
            ? Path.GetFullPath(chosen)
            : throw new InvalidDataException(
                $"its model is the compiled library '{Wording.Shorten(name)}', and a saved model never loads code by itself. "
                + "Name that file with --library");
    }

    private IEnumerable<(string Name, string Text)> TextsUnder(string prefix) =>
        from entry in file.Texts
        where entry.Key.StartsWith(prefix, StringComparison.Ordinal)
        select (entry.Key[prefix.Length..], entry.Value);

    private bool Overrides(string table) =>
        options.Overrides.Any(change => change.TrimStart().StartsWith(table, StringComparison.OrdinalIgnoreCase));

    /// <summary>The user's own changes come last, so that they win.</summary>
    private Problem ReadProblem(IEnumerable<string> estimates)
    {
        if (!file.Texts.TryGetValue("problem", out string? problem))
            throw new InvalidDataException("it was saved from a program with a model of its own, so only that program can load it");

        IEnumerable<string> saved = TextsUnder("override.").Select(entry => entry.Text).Where(text => !options.Overrides.Contains(text));
        string[] overrides = [.. saved, .. estimates, .. options.Overrides];
        return new(problem, "its problem", overrides, library => ChooseLibrary(library, options.Libraries), options.CreateModel);
    }

    private Forecaster ReadForecaster(string name, Problem? problem)
    {
        Snapshot snapshot = file.Arrays.Section(name);
        string prefix = $"{name}.estimate.";
        Dictionary<string, double> estimates = file.Arrays.Arrays
            .Where(entry => entry.Key.StartsWith(prefix, StringComparison.Ordinal))
            .ToDictionary(entry => entry.Key[prefix.Length..], entry => file.Arrays.Number(entry.Key));
        GivenParts given = problem is null ? FromFamily(options.Family!, estimates) : FromProblem(problem, estimates);
        RequireShape(given.Model);
        Forecaster forecaster = ForecasterState.Import(
            snapshot, given with { FilterModel = options.FilterModel ?? given.FilterModel, CreateAnalysis = options.CreateAnalysis });
        forecaster.Estimates = estimates;
        return forecaster;
    }

    private GivenParts FromFamily(ModelFamily family, Dictionary<string, double> estimates)
    {
        double[] values = [.. family.Parameters.Select(parameter => estimates.GetValueOrDefault(parameter.Name, parameter.Guess))];
        try
        {
            return new(family.CreateModel(values), family.CreateMeasurement(values), options.Backend);
        }
        catch (ArgumentException exception)
        {
            throw new InvalidDataException($"its estimates do not fit the model: {Wording.MessageOf(exception)}", exception);
        }
    }

    private GivenParts FromProblem(Problem problem, Dictionary<string, double> estimates)
    {
        string[] changes =
        [
            .. from estimate in estimates
               where problem.Parameters.TryGetValue(estimate.Key, out double value) && value != estimate.Value
               select $"model.parameters.{estimate.Key}={NumberText.ToToml(estimate.Value)}",
        ];
        Problem own = changes.Length == 0 ? problem : ReadProblem(changes);
        foreach (string name in estimates.Keys.Where(own.Parameters.ContainsKey).ToList())
            estimates[name] = own.Parameters[name];

        return new(own.Model, own.Measurement, options.Backend)
        {
            FilterModel = own.FilterModel,
            IsChanged = options.Libraries.Count > 0 || Overrides("model") || Overrides("measure") || Overrides("filter"),
            TakesSavedNoise = !Overrides("measure"),
        };
    }

    private void RequireShape(Model model)
    {
        double[] shape = file.Arrays.Array("shape", 3);
        if (!shape.SequenceEqual(SavedModel.ShapeOf(model)))
        {
            throw new InvalidDataException(string.Create(
                CultureInfo.InvariantCulture,
                $"it is for {shape[0]} variables, {shape[1]} inputs and a time step of {shape[2]}, "
                + $"but the model has {model.Dimension}, {model.InputCount} and {model.TimeStep}"));
        }
    }
}
