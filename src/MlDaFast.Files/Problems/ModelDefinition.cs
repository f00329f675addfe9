namespace MlDaFast.Files;

/// <summary>A <c>[model]</c> table: a model, and how to make it again with other parameters.</summary>
internal sealed class ModelDefinition
{
    private static readonly string[] s_kinds = ["builtin", "equations", "library"];
    private static readonly string[] s_libraryKeys = ["variables", "function", "timed_function", "thread_safe"];
    private static readonly string[] s_keys =
    [
        .. s_kinds, .. s_libraryKeys, "dt", "substeps", "integrator", "hold", "parameters", "let", "start", "inputs", "grid",
        "bounds", "periodic", "start_spread", "estimate", "lyapunov",
    ];

    private readonly Section _section;
    private readonly Func<double[], Model> _create;
    private readonly TraitReader _traits;
    private readonly InputHold _hold;
    private readonly Integrator? _integrator;
    private (ModelOutline Outline, Expression[] Rates)? _equations;
    private Scope? _scope;

    /// <param name="section">The table.</param>
    /// <param name="findLibrary">Gives the file to load for a <c>library</c> entry, or refuses.</param>
    /// <param name="hosted">Makes the model, if the calling program supplies it.</param>
    public ModelDefinition(Section section, Func<Entry, string> findLibrary, Func<ModelRequest, Model>? hosted)
    {
        _section = section.Allow(s_keys);
        Entry[] kinds = [.. s_kinds.Select(kind => section[kind]).OfType<Entry>()];
        if (kinds.Length != 1 && (hosted is null || kinds.Length > 0))
            throw section.Place.Error($"give exactly one of {string.Join(", ", s_kinds.Select(section.PathOf))}.");
        if (section["library"] is null)
            section.Forbid("without a library", kinds.Length > 0 ? s_libraryKeys : s_libraryKeys[1..]);

        Inputs = [.. (section["inputs"]?.Items() ?? []).Select(input => input.Text())];
        int? substeps = section["substeps"]?.Integer(1, Limits.Substeps);
        _create = section["builtin"] is { } builtin ? ReadBuiltin(builtin, substeps) : ReadUsers(substeps ?? 1, findLibrary, hosted);
        Entry culprit = section["parameters"] ?? kinds.FirstOrDefault() ?? section["variables"]!;
        Model plain = culprit.Explain(() => _create(Values));
        _traits = new TraitReader(section, plain, Parameters);
        _hold = (InputHold)(section["hold"]?.Choice("step", "linear", "cubic") ?? 0);
        _integrator = ReadIntegrator(plain, substeps);
        Model = (section["integrator"] ?? culprit).Explain(() => Describe(plain));
        RequireStartWithinBounds();

        // A mistake in a named value is refused even if no measurement uses it.
        if (section["let"] is not null)
            _scope = Scope;
    }

    /// <summary>The model with the parameters as they are given, and without accumulators.</summary>
    public Model Model { get; }

    public IReadOnlyList<string> Inputs { get; }

    public OrderedDictionary<string, double> Parameters { get; } = [];

    public double[] Values => [.. Parameters.Values];

    public bool HasEquations => _equations is not null;

    /// <summary>The names that a measurement's expression may use. A built-in model's are listed only if one needs them.</summary>
    public Scope Scope => _scope ??= Declare(
        Enumerable.Range(0, Model.Dimension).Select(variable => (Model.VariableName(variable), _section.Required("builtin", ""))));

    /// <summary>
    /// Fills in what <c>[filter.model]</c> leaves out: everything if it only changes values, or else the row's length and inputs.
    /// </summary>
    public static Section Inherit(Section own, Section main)
    {
        bool isWhole = Array.Exists(s_kinds, kind => own[kind] is not null);
        own.Forbid("to the filter's model", "estimate", "lyapunov", "hold");
        foreach (string key in isWhole ? ["dt", "inputs", "hold"] : s_keys)
        {
            if (own[key] is null && main[key] is { } inherited)
                own.Entries[key] = inherited;
        }

        foreach ((string name, Entry value) in isWhole ? [] : main.Named("parameters"))
            own.Named("parameters").TryAdd(name, value);

        return own;
    }

    /// <inheritdoc cref="TraitReader.Unknown"/>
    public UnknownParameter Unknown(string name) => _traits.Unknown(name);

    /// <summary>Makes the model.</summary>
    /// <param name="parameters">The value of every parameter.</param>
    /// <param name="accumulators">What the sensors sum or average.</param>
    /// <param name="varied">The parameters that become further inputs, which needs <see cref="HasEquations"/>.</param>
    public Model Create(double[] parameters, Accumulator[] accumulators, int[] varied)
    {
        if (_equations is var (outline, rates))
            return Describe(new EquationModel(outline, Bind(parameters, accumulators.Length, varied), rates, accumulators));

        Model model = Describe(_create(parameters));
        if (accumulators.Length == 0)
            return model;

        var gathered = new EquationDynamics(Bind(parameters, 0, []), Array.ConvertAll(accumulators, accumulator => accumulator.Rate));
        return new AccumulatingModel(model, gathered, Array.ConvertAll(accumulators, accumulator => (accumulator.Name, accumulator.Over)));
    }

    public Binding Bind(double[] parameters, int accumulators, int[] varied) =>
        new(Scope, Model.Dimension, parameters) { Accumulators = accumulators, Varied = varied };

    private Model Describe(Model model)
    {
        model = _traits.Traits is { } traits ? model.WithTraits(traits) : model;
        model = _integrator is not null ? model.WithIntegrator(_integrator) : model;
        return _hold != InputHold.Step ? model.WithHold(_hold) : model;
    }

    /// <summary>The integrator that the table asks for; null to leave the model's own.</summary>
    private Integrator? ReadIntegrator(Model model, int? substeps)
    {
        if (model.Integrator is null)
        {
            _section.Forbid("to a model that takes its own steps", "integrator");
            return null;
        }

        var kind = (IntegratorKind?)_section["integrator"]?.Choice("rk4", "stiff");
        if (substeps is { } count)
            return new(kind ?? IntegratorKind.RungeKutta, count);
        if (kind is { } given)
            return Integrator.Of(given);

        // A built-in model is by convention its Runge–Kutta steps of the usual length.
        bool isBeyondUsual = _section["builtin"] is { } name && model.TimeStep / model.Integrator.Substeps > Builtin.Named(name).TimeStep;
        return isBeyondUsual ? Integrator.Automatic : null;
    }

    private void RequireStartWithinBounds()
    {
        if (_section["start"] is not { } given || Model.Traits.Bounded.Length == 0)
            return;

        var start = new double[Model.Dimension];
        Model.GetStart(start);
        foreach (int variable in Model.Traits.Bounded)
        {
            if (Model.TraitsOf(variable).Clamp(start[variable]) != start[variable])
                throw given.Error($"puts '{Model.VariableName(variable)}' outside its bounds. Change one of the two.");
        }
    }

    private Func<double[], Model> ReadBuiltin(Entry name, int? substeps)
    {
        _section.Forbid("to a built-in model", "start", "inputs", "grid");
        Builtin builtin = Builtin.Named(name);
        Section? given = _section["parameters"]?.Section().Allow([.. builtin.Parameters.Select(parameter => parameter.Name)]);
        foreach (BuiltinParameter parameter in builtin.Parameters)
        {
            Parameters[parameter.Name] = given?[parameter.Name] is { } entry
                ? parameter.IsCount ? entry.Integer(1, Limits.Variables) : entry.Number()
                : parameter.Default;
        }

        string[] sizes = [.. builtin.Parameters.Where(parameter => parameter.IsCount).Select(parameter => parameter.Name)];
        if (sizes.Aggregate(1.0, (product, size) => product * Parameters[size]) > Limits.Variables)
            throw given!.Place.Error($"these sizes give more than {Limits.Variables} variables, which is the limit.");
        if (_section["estimate"]?.Items().FirstOrDefault(item => sizes.Contains(item.Text())) is { } count)
            throw count.Error($"names '{count.Text()}', which is a size and cannot be estimated.");

        double timeStep = _section["dt"]?.Positive() ?? builtin.TimeStep;
        return values => builtin.Create(values, timeStep, substeps);
    }

    private Func<double[], Model> ReadUsers(int substeps, Func<Entry, string> findLibrary, Func<ModelRequest, Model>? hosted)
    {
        double timeStep = _section.Required("dt", "Give the model time between two rows of data.").Positive();
        foreach ((string name, Entry value) in _section.Named("parameters"))
            Parameters[name] = value.Number();

        (string Name, Entry Entry)[] variables = OutlineReader.ReadVariables(_section);
        Scope scope = _scope = Declare(variables);
        var outline = new ModelOutline(
            [.. variables.Select(variable => variable.Name)],
            OutlineReader.ReadStart(_section, scope, variables.Length),
            timeStep,
            Inputs,
            OutlineReader.ReadGrid(_section, variables.Length));
        if (_section["library"] is { } library)
        {
            bool isThreadSafe = _section["thread_safe"]?.Flag() ?? false;
            string? name = _section["function"]?.Text();
            if (name is not null)
                _section.Forbid("beside function", "timed_function");

            var step = new NativeStep(library, findLibrary(library), name, _section["timed_function"]?.Text(), isThreadSafe);
            return values => new LibraryModel(outline, step, substeps, values);
        }

        if (_section["equations"] is null)
            return values => new HostedModel(outline, hosted!(new(Named(values), Inputs, [.. outline.Start], timeStep)));

        Expression[] rates = [.. variables.Select(variable => variable.Entry.Expression(scope))];
        _equations = (outline, rates);
        return values => new EquationModel(outline, new(scope, rates.Length, values), rates, []);
    }

    private OrderedDictionary<string, double> Named(double[] values) => new(Parameters.Keys.Zip(values, KeyValuePair.Create));

    private Scope Declare(IEnumerable<(string Name, Entry Entry)> variables)
    {
        var scope = new Scope { HasTime = true };
        foreach ((string name, Entry entry) in variables)
            entry.Explain(() => scope.Declare(name, "a variable"));

        foreach (Entry input in _section["inputs"]?.Items() ?? [])
            input.Explain(() => scope.Declare(input.Text(), "an input"));

        foreach (string name in Parameters.Keys)
        {
            Entry entry = _section.Named("parameters").GetValueOrDefault(name) ?? _section["builtin"]!;
            entry.Explain(() => scope.Declare(name, "a parameter"));
        }

        foreach ((string name, Entry entry) in _section.Named("let"))
            entry.Explain(() => scope.Let(name, entry.Expression(scope)));

        return scope;
    }
}
