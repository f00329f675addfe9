using System.Globalization;

namespace MlDaFast.Files;

/// <summary>Trained forecasters as a file holds them. Saving, loading and going on gives the same bits as never stopping.</summary>
public sealed class SavedModel
{
    /// <summary>Gathers what is to be saved. The forecasters are not copied: <see cref="Save"/> writes them as they then stand.</summary>
    /// <param name="hybrid">The forecaster.</param>
    /// <param name="baseline">The forecaster that uses the model alone, if it is to be kept too.</param>
    /// <param name="problem">The problem that they were trained on. Without it, loading needs the model and the measurement again.</param>
    public SavedModel(Forecaster hybrid, Forecaster? baseline = null, Problem? problem = null)
    {
        ArgumentNullException.ThrowIfNull(hybrid);
        (Hybrid, Baseline, Problem, Clock) = (hybrid, baseline, problem, new TimeLine(problem?.Format ?? new()));
    }

    /// <summary>Forecasts with the trained hybrid.</summary>
    public Forecaster Hybrid { get; }

    /// <summary>Forecasts with the model alone; null if it was not saved.</summary>
    public Forecaster? Baseline { get; }

    /// <summary>The problem, with its overrides and estimated parameters; null if it was not saved.</summary>
    public Problem? Problem { get; }

    internal TimeLine Clock { get; init; }

    /// <summary>Loads a file that holds its problem, as those of <c>mlda train</c> do.</summary>
    /// <param name="path">The file.</param>
    /// <param name="backend">The kernels and threads; <see cref="Backend.Simd"/> by default.</param>
    /// <param name="libraries">The native libraries that may be loaded, for a compiled model. A path inside the file is never followed.</param>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// It is damaged, truncated or newer, holds no problem, or needs a library that was not given.
    /// </exception>
    public static SavedModel Load(string path, Backend? backend = null, params IReadOnlyList<string> libraries) =>
        Load(path, backend, libraries, []);

    /// <summary>Loads a file for a model and a measurement of the caller's, which must be those that it was trained with.</summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is damaged, truncated or newer, or its sizes or time step are not the model's.</exception>
    public static SavedModel Load(string path, Model model, Measurement measurement, Backend? backend = null, Model? filterModel = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(measurement);
        return Read(path, file => Import(file, model, measurement, filterModel, backend, problem: null));
    }

    /// <summary>Writes the file, whole or not at all: if the process is killed meanwhile, any older file stays.</summary>
    /// <exception cref="IOException">It cannot be written.</exception>
    public void Save(string path)
    {
        using var file = new AtomicFile(path);
        Write(file.Stream);
        file.Commit();
    }

    internal static SavedModel Load(string path, Backend? backend, IReadOnlyList<string> libraries, string[] overrides) => Read(path, file =>
    {
        if (!file.Texts.TryGetValue("problem", out string? text))
            throw new InvalidDataException("it was saved from a program with a model of its own, so only that program can load it");
        IEnumerable<string> saved = file.Texts.Where(entry => entry.Key.StartsWith("override.", StringComparison.Ordinal))
            .Select(entry => entry.Value);
        var problem = new Problem(
            text, "its problem", [.. saved.Where(earlier => !overrides.Contains(earlier)), .. overrides],
            library => ChooseLibrary(library, libraries));
        return Import(file, problem.Model, problem.Measurement, problem.FilterModel, backend, problem);
    });

    internal void Write(Stream stream)
    {
        var file = new SavedFile();
        if (Problem is not null)
        {
            file.Texts.Add("problem", Problem.Text);
            foreach ((int index, string assignment) in Problem.Overrides.Index())
                file.Texts.Add($"override.{index}", assignment);
        }

        file.Arrays.Add("shape", ShapeOf(Hybrid.Model));
        Clock.Export(file.Arrays.Section("data"));
        Hybrid.Export(file.Arrays.Section("hybrid"));
        Baseline?.Export(file.Arrays.Section("baseline"));
        file.Write(stream);
    }

    private static double[] ShapeOf(Model model) => [model.Domain.WholeVariables, model.InputCount, model.TimeStep];

    private static SavedModel Read(string path, Func<SavedFile, SavedModel> import)
    {
        using FileStream stream = TextInput.Open(path);
        try
        {
            if (!stream.CanSeek)
                throw new InvalidDataException("it is a pipe, and a saved model must be a file");
            Limits.RequireMemory(stream.Length / 4.0, $"Loading '{path}'", "Use a larger machine.");
            return import(SavedFile.Read(new BufferedStream(stream)));
        }
        catch (InvalidDataException exception)
        {
            throw new InvalidDataException($"Cannot load '{path}': {exception.Message.TrimEnd('.')}.", exception);
        }
    }

    private static SavedModel Import(
        SavedFile file, Model model, Measurement measurement, Model? filterModel, Backend? backend, Problem? problem)
    {
        double[] shape = file.Arrays.Array("shape", 3);
        if (!shape.SequenceEqual(ShapeOf(model)))
        {
            throw new InvalidDataException(string.Create(
                CultureInfo.InvariantCulture,
                $"it is for {shape[0]} variables, {shape[1]} inputs and a time step of {shape[2]}, "
                + $"but the model has {model.Dimension}, {model.InputCount} and {model.TimeStep}"));
        }

        var saved = new SavedModel(Part("hybrid"), file.Arrays.Has("baseline.filter_source") ? Part("baseline") : null, problem);
        saved.Clock.Import(file.Arrays.Section("data"), model.InputCount);
        return saved;

        Forecaster Part(string name) => ForecasterState.Import(file.Arrays.Section(name), new(model, measurement, backend ?? Backend.Simd) { FilterModel = filterModel });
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
}
