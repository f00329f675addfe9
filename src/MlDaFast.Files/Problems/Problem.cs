using System.Text;

namespace MlDaFast.Files;

/// <summary>A problem file: a model, what is measured of it, and any settings. It is immutable and safe to share.</summary>
public sealed class Problem
{
    private readonly ModelDefinition _definition;
    private readonly Func<Entry, string> _findLibrary;

    internal Problem(string text, string source, IEnumerable<string>? overrides, Func<Entry, string> findLibrary)
    {
        (Text, Source, Overrides, _findLibrary) = (text, source, [.. overrides ?? []], findLibrary);
        Section root = TomlTree.Parse(text, source);
        foreach (string assignment in Overrides)
            TomlTree.Override(root, assignment);
        root.Allow("model", "measure", "data", "filter", "reservoir", "training");

        Settings = Setting.ReadAll(root);
        Section model = root.Required("model", "A problem file needs [model] and [[measure]].").Section();
        _definition = new ModelDefinition(model, findLibrary);
        LyapunovExponent = model["lyapunov"]?.Positive();
        Estimated = [.. (model["estimate"]?.Items() ?? []).Select(ReadParameterName).Distinct()];
        (Measurement, Columns) = new MeasurementReader(_definition, Estimated)
            .Read(root.Required("measure", "Add a [[measure]] table that says what the data's columns hold."));
        FilterModel = root["filter"]?.Section()["model"] is { } other ? ReadFilterModel(other, model) : null;
        Format = TableFormat.Read(root["data"]?.Section(), Model.TimeStep);
    }

    /// <summary>The knowledge-based model.</summary>
    public Model Model => _definition.Model;

    /// <summary>The model that the filter uses, if <c>[filter.model]</c> gives another.</summary>
    public Model? FilterModel { get; }

    /// <summary>What the data's columns measure.</summary>
    public Measurement Measurement { get; }

    /// <summary>The column of each reading.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>The column of each known input.</summary>
    public IReadOnlyList<string> Inputs => _definition.Inputs;

    /// <summary>The settings that were given; the rest are null, for training to choose.</summary>
    public HybridSettings Settings { get; }

    /// <summary>The model's parameters.</summary>
    public IReadOnlyDictionary<string, double> Parameters => _definition.Parameters;

    /// <summary>The parameters that are to be estimated from the data.</summary>
    public IReadOnlyList<string> Estimated { get; }

    /// <summary>The system's largest Lyapunov exponent per unit of model time, if it was given.</summary>
    public double? LyapunovExponent { get; }

    internal string Text { get; }

    internal string Source { get; }

    internal IReadOnlyList<string> Overrides { get; }

    internal TableFormat Format { get; }

    internal string[] Variables => [.. Enumerable.Range(0, Model.Dimension).Select(Model.VariableName)];

    /// <summary>Reads a problem file. If it names a <c>library</c>, that code is loaded and will run.</summary>
    /// <param name="path">The file.</param>
    /// <param name="overrides">Assignments such as <c>filter.members=30</c>, applied in order.</param>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is not a valid problem; the message names the line.</exception>
    public static Problem Load(string path, params IEnumerable<string>? overrides)
    {
        using FileStream file = TextInput.Open(path);
        using var bytes = new MemoryStream();
        Span<byte> block = stackalloc byte[1 << 14];
        for (int count; (count = file.Read(block)) > 0;)
        {
            bytes.Write(block[..count]);
            if (bytes.Length > Limits.ProblemBytes)
                throw new Place(path).Error($"a problem file may hold {Limits.ProblemBytes >> 20} MB at most. Is this the data file?");
        }

        ReadOnlySpan<byte> content = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        if (content.StartsWith(SavedFile.Magic))
            throw new Place(path).Error("this is a saved model, where a problem file is needed.");
        Encoding encoding = TextInput.Detect(content, codePage: null, out int markLength);
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        return new(
            encoding.GetString(content[markLength..]), path, overrides,
            library => library.Explain(() => Path.GetFullPath(library.Text(), folder)));
    }

    /// <summary>Reads a problem from text. It never loads code, so it refuses a <c>library</c>.</summary>
    /// <param name="text">The TOML.</param>
    /// <param name="overrides">Assignments such as <c>filter.members=30</c>, applied in order.</param>
    /// <exception cref="InvalidDataException">It is not a valid problem; the message names the line.</exception>
    public static Problem Parse(string text, params IEnumerable<string>? overrides) =>
        new(
            text ?? throw new ArgumentNullException(nameof(text)), "The problem", overrides,
            library => throw library.Error("is allowed only in a problem that is loaded from a file."));

    /// <summary>The settings as tables to paste into a problem file.</summary>
    public static string ToToml(HybridSettings settings) => Setting.ToToml(settings ?? throw new ArgumentNullException(nameof(settings)));

    /// <summary>The model with these values of the <see cref="Estimated"/> parameters.</summary>
    /// <exception cref="ArgumentException">There is not one value for each.</exception>
    public Model CreateModel(double[] estimates)
    {
        ArgumentNullException.ThrowIfNull(estimates);
        Require.Length(estimates.Length, Estimated.Count, nameof(estimates));
        double[] values = [.. _definition.Parameters.Values];
        for (int i = 0; i < estimates.Length; i++)
            values[_definition.Parameters.IndexOf(Estimated[i])] = estimates[i];
        return _definition.Create(values);
    }

    /// <summary>The same problem with these values of the <see cref="Estimated"/> parameters, and nothing left to estimate.</summary>
    /// <exception cref="ArgumentException">There is not one finite value for each.</exception>
    public Problem WithEstimates(ReadOnlySpan<double> estimates)
    {
        Require.Length(estimates.Length, Estimated.Count, nameof(estimates));
        Require.Finite(estimates);
        IEnumerable<string> values = estimates.ToArray().Zip(Estimated, (value, name) => $"model.parameters.{name}={NumberText.ToToml(value)}");
        return new(Text, Source, [.. Overrides, .. values, "model.estimate=[]"], _findLibrary);
    }

    /// <summary>Reads this problem's columns from a text table or a NumPy file, as its <c>[data]</c> says.</summary>
    /// <returns>The readings, with NaN for what is missing, and the known inputs if the model has any.</returns>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// A column is absent, or the table is malformed or ambiguous; the message names the line.
    /// </exception>
    public (Series Readings, Series? Inputs) ReadData(string path) => DataFile.Read(this, path, new TimeLine(Format), warn: null);

    private string ReadParameterName(Entry name) => Parameters.ContainsKey(name.Text())
        ? name.Text()
        : throw name.Error(
            $"names '{Wording.Shorten(name.Text())}', which is not a parameter.{Wording.Nearest(name.Text(), Parameters.Keys, "one")}");

    private Model ReadFilterModel(Entry table, Section main)
    {
        var other = new ModelDefinition(ModelDefinition.Inherit(table.Section(), main), _findLibrary);
        return other.Model.Dimension == Model.Dimension && other.Model.TimeStep == Model.TimeStep && other.Inputs.SequenceEqual(Inputs)
            ? other.Model
            : throw table.Error($"must have the same dt and inputs as [model], and as many variables ({Model.Dimension}).");
    }
}
