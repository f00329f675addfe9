namespace MlDaFast.Files;

/// <summary>Reads a model's <c>bounds</c>, <c>periodic</c> and <c>start_spread</c>: each a table by name, or one value for all.</summary>
internal sealed class TraitReader
{
    private readonly Model _model;
    private readonly IReadOnlyDictionary<string, double> _parameters;
    private readonly Dictionary<string, (double Lowest, double Highest, Entry Entry)> _parameterBounds = [];
    private Dictionary<string, int>? _indices;

    public TraitReader(Section section, Model model, IReadOnlyDictionary<string, double> parameters)
    {
        _model = model;
        _parameters = parameters;
        Read(section["bounds"], takesParameters: true, (traits, entry) =>
        {
            (double lowest, double highest) = ReadBounds(entry);
            return traits with { Lowest = double.IsFinite(lowest) ? lowest : null, Highest = double.IsFinite(highest) ? highest : null };
        });
        Read(section["periodic"], takesParameters: false, (traits, entry) => traits with { Period = ReadPeriod(entry) });
        Read(section["start_spread"], takesParameters: false, (traits, entry) => traits with { StartSpread = entry.Number() });
    }

    /// <summary>The traits of each variable; null if none are given.</summary>
    public VariableTraits[]? Traits { get; private set; }

    /// <summary>A parameter that is to be estimated, with its bounds.</summary>
    public UnknownParameter Unknown(string name)
    {
        double guess = _parameters[name];
        if (!_parameterBounds.TryGetValue(name, out (double Lowest, double Highest, Entry Entry) bounds))
            return new(name, guess);

        return guess >= bounds.Lowest && guess <= bounds.Highest
            ? new(name, guess, bounds.Lowest, bounds.Highest)
            : throw bounds.Entry.Error(FormattableString.Invariant($"leaves out the guess, {name} = {guess}. Change one of the two."));
    }

    private static (double Lowest, double Highest) ReadBounds(Entry entry)
    {
        if (entry.Value is not List<Entry> and not Section || entry.Items() is not [Entry lower, Entry upper])
            throw entry.Error("must be [lowest, highest], such as [0, inf].");

        double lowest = lower.NumberOrInfinity();
        double highest = upper.NumberOrInfinity();
        return lowest < highest ? (lowest, highest) : throw entry.Error("must be [lowest, highest], with the first below the second.");
    }

    private static double ReadPeriod(Entry entry) => entry.Value is bool or List<Entry>
        ? throw entry.Error("must give the period, as in periodic = { angle = \"2*pi\" }.")
        : entry.Positive();

    private void Read(Entry? given, bool takesParameters, Func<VariableTraits, Entry, VariableTraits> read)
    {
        if (given is null)
            return;

        if (given.Value is not Section table)
        {
            for (int variable = 0; variable < _model.Dimension; variable++)
                Set(variable, given, read);

            return;
        }

        _indices ??= Enumerable.Range(0, _model.Dimension).ToDictionary(_model.VariableName);
        foreach ((string name, Entry entry) in table.Entries)
        {
            if (_indices.TryGetValue(name, out int variable))
            {
                Set(variable, entry, read);
            }
            else if (takesParameters && _parameters.ContainsKey(name))
            {
                (double lowest, double highest) = ReadBounds(entry);
                _parameterBounds[name] = (lowest, highest, entry);
            }
            else
            {
                string kinds = takesParameters ? "variable or parameter" : "variable";
                IEnumerable<string> names = takesParameters ? _indices.Keys.Concat(_parameters.Keys) : _indices.Keys;
                throw entry.Error($"names no {kinds}.{Wording.Nearest(name, names, "one")}");
            }
        }
    }

    private void Set(int variable, Entry entry, Func<VariableTraits, Entry, VariableTraits> read)
    {
        Traits ??= new VariableTraits[_model.Dimension];
        Traits[variable] = read(Traits[variable], entry);
        if (Traits[variable].Fault is { } fault)
            throw entry.Error($"cannot be used: {fault}.");
    }
}
