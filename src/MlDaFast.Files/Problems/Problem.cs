using System.Text;

namespace MlDaFast.Files;

/// <summary>A problem file: a model, what is measured of it, and any settings. It is immutable and safe to share.</summary>
public sealed class Problem
{
    private readonly ModelDefinition _definition;
    private readonly MeasurementDefinition _sensors;
    private readonly Accumulator[] _accumulators;
    private readonly Func<Entry, string> _findLibrary;
    private readonly Func<ModelRequest, Model>? _hosted;

    internal Problem(
        string text,
        string source,
        IEnumerable<string>? overrides,
        Func<Entry, string> findLibrary,
        Func<ModelRequest, Model>? hosted = null)
    {
        Text = text;
        Source = source;
        Overrides = [.. overrides ?? []];
        _findLibrary = findLibrary;
        _hosted = hosted;
        Section root = ReadTree().Allow("model", "measure", "data", "filter", "reservoir", "training");

        Settings = Setting.ReadAll(root);
        Section model = root.Required("model", "A problem file needs [model] and [[measure]].").Section();
        _definition = new ModelDefinition(model, findLibrary, hosted);
        LyapunovExponent = model["lyapunov"]?.Positive();
        Estimated = [.. (model["estimate"]?.Items() ?? []).Select(ReadParameterName).Distinct()];
        Entry tables = root.Required("measure", "Add a [[measure]] table that says what the data's columns hold.");
        _sensors = new MeasurementDefinition(tables, _definition, Estimated);
        _accumulators = _sensors.AccumulatorsFor(_definition);
        Model = _accumulators.Length == 0
            ? _definition.Model
            : tables.Explain(() => _definition.Create(_definition.Values, _accumulators, []));
        Measurement = _sensors.Create(_definition.Values, []);
        Family = CreateFamily();
        FilterModel = root["filter"]?.Section()["model"] is { } other ? ReadFilterModel(other, model) : null;
        Format = TableFormat.Read(root["data"]?.Section(), Model);
    }

    /// <summary>The knowledge-based model. Its variables end with an accumulator for each sensor that sums or averages.</summary>
    public Model Model { get; }

    /// <summary>The model and the sensors for any values of the <see cref="Estimated"/> parameters.</summary>
    public ModelFamily Family { get; }

    /// <summary>The model that the filter uses, if <c>[filter.model]</c> gives another.</summary>
    public Model? FilterModel { get; }

    /// <summary>What the data's columns measure.</summary>
    public Measurement Measurement { get; }

    /// <summary>The column of each reading.</summary>
    public IReadOnlyList<string> Columns => _sensors.Columns;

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

    /// <summary>Whether the model is <c>[model.equations]</c>, to which <see cref="ToText"/> can add terms.</summary>
    internal bool HasEquations => _definition.HasEquations;

    /// <summary>The names of the variables that tables show, which are all but the accumulators.</summary>
    public IReadOnlyList<string> Variables => field ??= [.. Enumerable.Range(0, _definition.Model.Dimension).Select(Model.VariableName)];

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
        return new(encoding.GetString(content[markLength..]), path, overrides, LibrariesIn(folder));
    }

    /// <summary>Reads a problem from text. It never loads code, so it refuses a <c>library</c>.</summary>
    /// <param name="text">The TOML.</param>
    /// <param name="overrides">Assignments such as <c>filter.members=30</c>, applied in order.</param>
    /// <exception cref="InvalidDataException">It is not a valid problem; the message names the line.</exception>
    public static Problem Parse(string text, params IEnumerable<string>? overrides) =>
        new(text ?? throw new ArgumentNullException(nameof(text)), "The problem", overrides, RefuseLibrary);

    /// <summary>Reads a problem from text as if it were a file in a folder. A <c>library</c> is loaded, and will run.</summary>
    /// <param name="folder">What the library's path is relative to.</param>
    /// <param name="text">The TOML.</param>
    /// <param name="overrides">Assignments such as <c>filter.members=30</c>, applied in order.</param>
    /// <exception cref="InvalidDataException">It is not a valid problem; the message names the line.</exception>
    public static Problem ParseIn(string folder, string text, params IEnumerable<string>? overrides)
    {
        ArgumentException.ThrowIfNullOrEmpty(folder);
        ArgumentNullException.ThrowIfNull(text);
        return new(text, "The problem", overrides, LibrariesIn(Path.GetFullPath(folder)));
    }

    /// <summary>Reads a problem whose model the caller supplies. Its <c>[model]</c> names the <c>variables</c>, as for a library.</summary>
    /// <param name="createModel">Makes the model. It is called again for each set of parameters that is tried.</param>
    /// <param name="text">The TOML.</param>
    /// <param name="overrides">Assignments such as <c>filter.members=30</c>, applied in order.</param>
    /// <exception cref="InvalidDataException">It is not a valid problem, or the model does not fit it.</exception>
    public static Problem Around(Func<ModelRequest, Model> createModel, string text, params IEnumerable<string>? overrides)
    {
        ArgumentNullException.ThrowIfNull(createModel);
        ArgumentNullException.ThrowIfNull(text);
        return new(text, "The problem", overrides, RefuseLibrary, createModel);
    }

    /// <summary>The settings as tables to paste into a problem file.</summary>
    public static string ToToml(HybridSettings settings) =>
        Setting.ToToml(settings ?? throw new ArgumentNullException(nameof(settings)));

    /// <summary>The model with these values of the <see cref="Estimated"/> parameters.</summary>
    /// <exception cref="ArgumentException">There is not one value for each.</exception>
    public Model CreateModel(double[] estimates) => _definition.Create(AllParameters(estimates), _accumulators, []);

    /// <summary>The same problem with these values of the <see cref="Estimated"/> parameters, and none left to estimate.</summary>
    /// <exception cref="ArgumentException">There is not one finite value for each.</exception>
    public Problem WithEstimates(ReadOnlySpan<double> estimates) => WithFindings(estimates, integrator: null, noise: null);

    /// <summary>The same problem, with all that it left open settled.</summary>
    /// <param name="estimates">The values of the <see cref="Estimated"/> parameters.</param>
    /// <param name="integrator">The integrator; null, or one that is not fixed, changes nothing.</param>
    /// <param name="noise">Gives the deviations of the readings that have no <c>noise</c>; null leaves them unknown.</param>
    /// <exception cref="ArgumentException">There is not one finite estimate for each, or the noise has another size.</exception>
    public Problem WithFindings(ReadOnlySpan<double> estimates, Integrator? integrator, Noise? noise)
    {
        Require.Length(estimates.Length, Estimated.Count, nameof(estimates));
        Require.Finite(estimates);
        noise?.RequireCount(Columns.Count);
        List<string> overrides = [.. Overrides];
        for (int index = 0; index < estimates.Length; index++)
            overrides.Add($"model.parameters.{Estimated[index]}={NumberText.ToToml(estimates[index])}");

        overrides.Add("model.estimate=[]");
        if (integrator is { IsGiven: true } && Model.Integrator is { } own && integrator != own)
            overrides.AddRange($"model.integrator={integrator.KindName}", $"model.substeps={integrator.Substeps}");

        foreach ((int table, Range? readings) in _sensors.UnknownNoise.Index())
        {
            if (noise is null || readings is not { Start.Value: int first, End.Value: int end })
                continue;

            double[] deviations = [.. Enumerable.Range(first, end - first).Select(noise.Deviation)];
            string list = string.Join(", ", deviations.Select(NumberText.ToToml));
            if (!deviations.Any(double.IsNaN))
                overrides.Add($"measure.{table}.noise={(deviations.Length == 1 ? list : $"[{list}]")}");
        }

        return new(Text, Source, overrides, _findLibrary, _hosted);
    }

    /// <summary>The whole problem as the text of a file, with its overrides applied and without its comments.</summary>
    /// <param name="terms">Terms to add to the equations, such as those that training learnt.</param>
    /// <exception cref="ArgumentException">A term belongs to none of the problem's equations.</exception>
    public string ToText(params IEnumerable<LearntTerm> terms)
    {
        ArgumentNullException.ThrowIfNull(terms);
        Section root = ReadTree();
        Section model = root["model"]!.Section();
        if (Estimated.Count == 0 && model.KeyLike("estimate") is { } estimate)
            model.Entries.Remove(estimate);
        if (model.KeyLike("library") is { } library)
            model.Entries[library] = model.Entries[library] with { Value = _findLibrary(model.Entries[library]) };

        OrderedDictionary<string, Entry> equations = model.Named("equations");
        foreach (IGrouping<string, LearntTerm> added in terms.GroupBy(term => term.Variable))
        {
            if (!equations.TryGetValue(added.Key, out Entry? equation))
                throw new ArgumentException($"The problem has no equation for '{added.Key}' to add a term to.", nameof(terms));

            string own = equation.Value is string
                ? Summand.TextOf(equation.Expression(_definition.Scope))
                : NumberText.ToToml(equation.Number());
            IEnumerable<string> signed = added.Select(term => term.Expression.Trim()).Select(text => text switch
            {
                ['-' or '+', .. string rest] => $" {text[0]} {rest.TrimStart()}",
                _ => $" + {text}",
            });
            equations[added.Key] = equation with { Value = own + string.Concat(signed) };
        }

        return TomlWriter.Write(root);
    }

    /// <summary>Reads this problem's columns from a text table or a NumPy file, as its <c>[data]</c> says.</summary>
    /// <returns>The readings, with NaN for what is missing, and the known inputs if the model has any.</returns>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// A column is absent, or the table is malformed or ambiguous; the message names the line.
    /// </exception>
    public (Series Readings, Series? Inputs) ReadData(string path) => DataFile.Read(this, path, new TimeLine(Format), warn: null);

    private static Func<Entry, string> LibrariesIn(string folder) =>
        library => library.Explain(() => Path.GetFullPath(library.Text(), folder));

    private static string RefuseLibrary(Entry library) => throw library.Error("is allowed only in a problem that is loaded from a file.");

    private Section ReadTree()
    {
        Section root = TomlTree.Parse(Text, Source);
        foreach (string assignment in Overrides)
            TomlTree.Override(root, assignment);

        return root;
    }

    private ModelFamily CreateFamily()
    {
        if (Estimated.Count == 0)
            return new(Model, Measurement);

        int[] varied = [.. Estimated.Select(_definition.Parameters.IndexOf)];
        var asInputs = new Lazy<(Model, Measurement)>(
            () => (_definition.Create(_definition.Values, _accumulators, varied), _sensors.Create(_definition.Values, varied)));
        return new(
            [.. Estimated.Select(_definition.Unknown)],
            CreateModel,
            estimates => _sensors.HasExpressions ? _sensors.Create(AllParameters(estimates), []) : Measurement)
        {
            WithParametersAsInputs = HasEquations ? () => asInputs.Value : null,
        };
    }

    private double[] AllParameters(double[] estimates)
    {
        ArgumentNullException.ThrowIfNull(estimates);
        Require.Length(estimates.Length, Estimated.Count, nameof(estimates));
        double[] values = _definition.Values;
        for (int index = 0; index < estimates.Length; index++)
            values[_definition.Parameters.IndexOf(Estimated[index])] = estimates[index];

        return values;
    }

    private string ReadParameterName(Entry name) => Parameters.ContainsKey(name.Text())
        ? name.Text()
        : throw name.Error(
            $"names '{Wording.Shorten(name.Text())}', which is not a parameter.{Wording.Nearest(name.Text(), Parameters.Keys, "one")}");

    private Model ReadFilterModel(Entry table, Section main)
    {
        var other = new ModelDefinition(ModelDefinition.Inherit(table.Section(), main), _findLibrary, _hosted);
        int variables = _definition.Model.Dimension;
        if (other.Model.Dimension != variables || other.Model.TimeStep != Model.TimeStep || !other.Inputs.SequenceEqual(Inputs))
            throw table.Error($"must have the same dt and inputs as [model], and as many variables ({variables}).");

        return table.Explain(() => other.Create(other.Values, _sensors.AccumulatorsFor(other), []));
    }
}
