namespace MlDaFast.Files;

/// <summary>Trained forecasters as a file holds them. Saving, loading and going on gives the same bits as never stopping.</summary>
public sealed class SavedModel
{
    /// <summary>Gathers what is to be saved. The forecasters are not copied: saving writes them as they then stand.</summary>
    /// <param name="hybrid">The forecaster.</param>
    /// <param name="baseline">The forecaster that uses the model alone, if it is to be kept too.</param>
    /// <param name="problem">The problem that they were trained on. Without it, loading needs the model and the measurement again.</param>
    public SavedModel(Forecaster hybrid, Forecaster? baseline = null, Problem? problem = null)
    {
        ArgumentNullException.ThrowIfNull(hybrid);
        Hybrid = hybrid;
        Baseline = baseline;
        Problem = problem;
        Clock = new TimeLine(problem?.Format ?? new());
    }

    /// <summary>Forecasts with the trained hybrid.</summary>
    public Forecaster Hybrid { get; }

    /// <summary>Forecasts with the model alone; null if it was not saved.</summary>
    public Forecaster? Baseline { get; }

    /// <summary>The problem, with its overrides and estimated parameters; null if it was not saved.</summary>
    public Problem? Problem { get; }

    internal TimeLine Clock { get; init; }

    /// <summary>Further texts that are kept with the model, by name.</summary>
    internal OrderedDictionary<string, string> Texts { get; } = [];

    /// <summary>Loads a file that holds its problem, as those of <c>mlda train</c> do.</summary>
    /// <param name="path">The file.</param>
    /// <param name="backend">The kernels and threads; <see cref="Backend.Simd"/> by default.</param>
    /// <param name="libraries">The native libraries that may be loaded, for a compiled model. A path in the file is never followed.</param>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// It is damaged, truncated or newer, holds no problem, or needs a library that was not given.
    /// </exception>
    public static SavedModel Load(string path, Backend? backend = null, params IReadOnlyList<string> libraries) =>
        Open(path, new() { Backend = backend ?? Backend.Simd, Libraries = libraries });

    /// <summary>Loads a file for a model and a measurement of the caller's, which must be those that it was trained with.</summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is damaged, truncated or newer, or was trained with other models or sensors.</exception>
    public static SavedModel Load(string path, Model model, Measurement measurement, Backend? backend = null, Model? filterModel = null) =>
        Open(path, new() { Family = new(model, measurement), Backend = backend ?? Backend.Simd, FilterModel = filterModel });

    /// <summary>Loads a model that holds its problem from where a stream stands, and leaves the stream open just after it.</summary>
    /// <inheritdoc cref="Load(string, Backend, IReadOnlyList{string})" path="/exception"/>
    public static SavedModel Load(Stream stream, Backend? backend = null, params IReadOnlyList<string> libraries) =>
        Open(stream, new() { Backend = backend ?? Backend.Simd, Libraries = libraries });

    /// <summary>The same for a model and a measurement of the caller's, which must be those that it was trained with.</summary>
    /// <inheritdoc cref="Load(string, Model, Measurement, Backend, Model)" path="/exception"/>
    public static SavedModel Load(
        Stream stream, Model model, Measurement measurement, Backend? backend = null, Model? filterModel = null) =>
        Open(stream, new() { Family = new(model, measurement), Backend = backend ?? Backend.Simd, FilterModel = filterModel });

    /// <summary>Loads a file, with any of the code that it cannot hold.</summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is damaged, truncated or newer, or the code is missing or not its own.</exception>
    public static SavedModel Open(string path, LoadOptions options)
    {
        using FileStream stream = TextInput.Open(path);
        if (stream.CanSeek)
            Limits.RequireMemory(stream.Length / 4.0, $"Loading '{path}'", "Use a larger machine.");

        return Read($"'{path}'", () => stream.CanSeek ? SavedFile.Read(new BufferedStream(stream)) : SavedFile.ReadNext(stream), options);
    }

    /// <summary>The same from where a stream stands. It need not seek, and is left open just after the model.</summary>
    /// <inheritdoc cref="Open(string, LoadOptions)" path="/exception"/>
    public static SavedModel Open(Stream stream, LoadOptions options)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return Read("the saved model", () => SavedFile.ReadNext(stream), options);
    }

    /// <summary>Writes the file, whole or not at all: if the process is killed meanwhile, any older file stays.</summary>
    /// <exception cref="IOException">It cannot be written.</exception>
    public void Save(string path)
    {
        using var file = new AtomicFile(path);
        Save(file.Stream);
        file.Commit();
    }

    /// <summary>Writes the same bytes to a stream, which need not seek and is left open.</summary>
    /// <exception cref="IOException">It cannot be written.</exception>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        var file = new SavedFile();
        if (Problem is not null)
        {
            file.Texts.Add("problem", Problem.Text);
            foreach ((int index, string assignment) in Problem.Overrides.Index())
                file.Texts.Add($"override.{index}", assignment);
        }

        foreach ((string name, string text) in Texts)
            file.Texts.Add($"text.{name}", text);

        file.Arrays.Add("shape", ShapeOf(Hybrid.Model));
        Clock.Export(file.Arrays.Section("data"));
        Export(Hybrid, file, "hybrid");
        if (Baseline is not null)
            Export(Baseline, file, "baseline");

        file.Write(stream);
    }

    internal static double[] ShapeOf(Model model) => [model.WholeDimension, model.InputCount, model.TimeStep];

    private static void Export(Forecaster forecaster, SavedFile file, string section)
    {
        forecaster.Export(file.Arrays.Section(section));
        foreach ((string name, double value) in forecaster.Estimates)
            file.Arrays.Add($"{section}.estimate.{name}", value);
    }

    private static SavedModel Read(string source, Func<SavedFile> read, LoadOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        try
        {
            return new SavedModelReader(read(), options).Read();
        }
        catch (InvalidDataException exception)
        {
            throw new InvalidDataException($"Cannot load {source}: {exception.Message.TrimEnd('.')}.", exception);
        }
    }
}
