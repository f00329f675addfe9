namespace MlDaFast.Files;

/// <summary>A <c>[model]</c> table: a model, and how to make it again with other parameters.</summary>
internal sealed class ModelDefinition
{
    private static readonly string[] s_kinds = ["builtin", "equations", "library"];
    private static readonly string[] s_libraryKeys = ["variables", "function", "thread_safe"];
    private static readonly string[] s_keys =
        [.. s_kinds, .. s_libraryKeys, "dt", "substeps", "parameters", "let", "start", "inputs", "grid", "estimate", "lyapunov"];

    private readonly Section _section;
    private readonly Func<double[], Model> _create;
    private Scope? _scope;

    /// <param name="section">The table.</param>
    /// <param name="findLibrary">Gives the file to load for a <c>library</c> entry, or refuses.</param>
    public ModelDefinition(Section section, Func<Entry, string> findLibrary)
    {
        _section = section.Allow(s_keys);
        Entry[] kinds = [.. s_kinds.Select(kind => section[kind]).OfType<Entry>()];
        if (kinds.Length != 1)
            throw section.Place.Error($"give exactly one of {string.Join(", ", s_kinds.Select(section.PathOf))}.");
        if (section["library"] is null)
            section.Forbid("without a library", s_libraryKeys);

        Inputs = [.. (section["inputs"]?.Items() ?? []).Select(input => input.Text())];
        int? substeps = section["substeps"]?.Integer(1, Limits.Substeps);
        _create = section["builtin"] is { } builtin ? ReadBuiltin(builtin, substeps) : ReadUsers(substeps ?? 1, findLibrary);
        Model = (section["parameters"] ?? kinds[0]).Explain(() => _create([.. Parameters.Values]));

        // A mistake in a named value is refused even if no measurement uses it.
        if (section["let"] is not null)
            _scope = Scope;
    }

    public Model Model { get; }

    public IReadOnlyList<string> Inputs { get; }

    public OrderedDictionary<string, double> Parameters { get; } = [];

    /// <summary>The names that a measurement's expression may use. A built-in model's are listed only if one needs them.</summary>
    public Scope Scope =>
        _scope ??= Declare(Enumerable.Range(0, Model.Dimension).Select(name => (Model.VariableName(name), _section.Required("builtin", ""))));

    /// <summary>
    /// Fills in what <c>[filter.model]</c> leaves out: everything if it only changes values, or else the row's length and inputs.
    /// </summary>
    public static Section Inherit(Section own, Section main)
    {
        bool isWhole = Array.Exists(s_kinds, kind => own[kind] is not null);
        own.Forbid("to the filter's model", "estimate", "lyapunov");
        foreach (string key in isWhole ? ["dt", "inputs"] : s_keys)
        {
            if (own[key] is null && main[key] is { } inherited)
                own.Entries[key] = inherited;
        }

        foreach ((string name, Entry value) in isWhole ? [] : main.Named("parameters"))
            own.Named("parameters").TryAdd(name, value);
        return own;
    }

    public Model Create(double[] parameters) => _create(parameters);

    private Func<double[], Model> ReadBuiltin(Entry name, int? substeps)
    {
        _section.Forbid("to a built-in model", "start", "inputs", "grid");
        Builtin builtin = Builtin.All[name.Choice([.. Builtin.All.Select(candidate => candidate.Name)])];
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

    private Func<double[], Model> ReadUsers(int substeps, Func<Entry, string> findLibrary)
    {
        double timeStep = _section.Required("dt", "Give the model time between two rows of data.").Positive();
        foreach ((string name, Entry value) in _section.Named("parameters"))
            Parameters[name] = value.Number();
        (string Name, Entry Entry)[] variables = ReadVariables();
        Scope scope = _scope = Declare(variables);
        var outline = new ModelOutline(
            [.. variables.Select(variable => variable.Name)], ReadStart(variables.Length), timeStep, substeps, Inputs.Count,
            ReadGrid(variables.Length));
        if (_section["library"] is { } library)
        {
            var step = new NativeStep(library, findLibrary(library), _section["function"]?.Text(), _section["thread_safe"]?.Flag() ?? false);
            return values => new LibraryModel(outline, step, values);
        }

        Expression[] rates = [.. variables.Select(variable => variable.Entry.Expression(scope))];
        return values => new EquationModel(outline, scope, rates, values);
    }

    private (string Name, Entry Entry)[] ReadVariables()
    {
        Entry list = _section["equations"] ?? _section.Required("variables", "Give the names of the state's variables, or their number.");
        (string, Entry)[] variables = list.Value switch
        {
            _ when _section["equations"] is not null => [.. list.Section().Entries.Select(equation => (equation.Key, equation.Value))],
            long => [.. Enumerable.Range(0, list.Integer(1, Limits.Variables)).Select(index => ($"x{index}", list))],
            _ => [.. list.Items().Select(name => (name.Text(), name))],
        };
        return variables.Length > 0 ? variables : throw list.Error("is empty. A model needs at least one variable.");
    }

    private Scope Declare(IEnumerable<(string Name, Entry Entry)> variables)
    {
        var scope = new Scope();
        foreach ((string name, Entry entry) in variables)
            entry.Explain(() => scope.Declare(name, "a variable"));
        foreach (Entry input in _section["inputs"]?.Items() ?? [])
            input.Explain(() => scope.Declare(input.Text(), "an input"));
        foreach (string name in Parameters.Keys)
            (_section.Named("parameters").GetValueOrDefault(name) ?? _section["builtin"]!).Explain(() => scope.Declare(name, "a parameter"));
        foreach ((string name, Entry entry) in _section.Named("let"))
            entry.Explain(() => scope.Let(name, entry.Expression(scope)));
        return scope;
    }

    private double[] ReadStart(int variables)
    {
        Entry given = _section.Required("start", "Give a rough first value for each variable, as in [model.start] x = 1.0.");
        var start = new double[variables];
        Array.Fill(start, given.Value is Section or List<Entry> ? double.NaN : given.Number());
        if (given.Value is List<Entry> values)
        {
            return values.Count == variables
                ? [.. values.Select(value => value.Number())]
                : throw given.Error($"has {values.Count} values, but there are {variables} variables.");
        }

        foreach ((string name, Entry value) in (given.Value as Section)?.Entries ?? [])
        {
            if (Scope.SlotOf(name) is not (>= 0 and int slot) || slot >= variables)
            {
                throw value.Place.Error(
                    $"unknown key '{Wording.Shorten(value.Key)}'.{Wording.Nearest(name, Scope.Names.Take(variables), "variable")}");
            }

            start[slot] = value.Number();
        }

        int absent = Array.FindIndex(start, double.IsNaN);
        return absent < 0 ? start : throw given.Error($"has no value for '{Scope.Names[absent]}'. Give a rough one.");
    }

    private Grid? ReadGrid(int variables)
    {
        if (_section["grid"] is not { } entry)
            return null;
        Section table = entry.Section().Allow("width", "height", "fields", "periodic", "uniform");
        int width = table.Required("width", "Give the number of points along x.").Integer(1);
        int height = table["height"]?.Integer(1) ?? 1, fields = table["fields"]?.Integer(1) ?? 1;
        return (double)width * height * fields == variables
            ? new Grid(width, height, fields, table["periodic"]?.Flag() ?? true, table["uniform"]?.Flag() ?? false)
            : throw entry.Error($"has width × height × fields = {width} × {height} × {fields}, but the model has {variables} variables.");
    }
}
