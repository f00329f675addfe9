using System.Text;

namespace MlDaFast.Files;

/// <summary>One key of the settings' tables. <see cref="All"/> serves reading, overriding and printing, so they cannot disagree.</summary>
/// <param name="Table">The table that holds it.</param>
/// <param name="Key">Its name in that table.</param>
/// <param name="Get">Its value: an int, a double, a list of doubles, a bool, an enum, or null.</param>
/// <param name="Read">Gives the settings with an entry's value for it.</param>
internal sealed record Setting(
    string Table, string Key, Func<HybridSettings, object?> Get, Func<HybridSettings, Entry, HybridSettings> Read)
{
    public static IReadOnlyList<Setting> All { get; } =
    [
        Filter("kind", s => s.Kind, (s, e) => s with { Kind = Choose<FilterKind>(e) }),
        Filter("members", s => s.Members, (s, e) => s with { Members = e.Integer() }),
        Filter("inflation", s => s.Inflation, (s, e) => s with { Inflation = e.Number() }),
        Filter("model_noise", s => s.ModelNoise, (s, e) => s with { ModelNoise = e.Number() }),
        Filter("relative_noise", s => s.RelativeNoise, (s, e) => s with { RelativeNoise = e.Number() }),
        Filter("variable_noise", s => s.VariableNoise, (s, e) => s with { VariableNoise = [.. e.Items().Select(item => item.Number())] }),
        Filter("localization", s => s.Localization, (s, e) => s with { Localization = e.Number() }),
        Filter("gate", s => s.Gate, (s, e) => s with { Gate = e.Number() }),
        Filter("recovery", s => s.Recovery, (s, e) => s with { Recovery = e.Flag() }),
        Reservoir("size", s => s.Size, (s, e) => s with { Size = e.Integer() }),
        Reservoir("degree", s => s.Degree, (s, e) => s with { Degree = e.Number() }),
        Reservoir("spectral_radius", s => s.SpectralRadius, (s, e) => s with { SpectralRadius = e.Number() }),
        Reservoir("input_scale", s => s.InputScale, (s, e) => s with { InputScale = e.Number() }),
        Reservoir("patch", s => s.Patch, (s, e) => s with { Patch = e.Integer() }),
        Reservoir("halo", s => s.Halo, (s, e) => s with { Halo = e.Integer() }),
        Reservoir("shared", s => s.Shared, (s, e) => s with { Shared = e.Flag() }),
        Training("method", s => s.Method, (s, e) => s with { Method = Choose<TrainingMethod>(e) }),
        Training("reservoir_alone", s => s.ReservoirAlone, (s, e) => s with { ReservoirAlone = e.Flag() }),
        Training("sync", s => s.Sync, (s, e) => s with { Sync = e.Integer() }),
        Training("ridge", s => s.Ridge, (s, e) => s with { Ridge = e.Number() }),
        Training("iterations", s => s.Iterations, (s, e) => s with { Iterations = e.Integer() }),
        Training("smoothing", s => s.Smoothing, (s, e) => s with { Smoothing = e.Integer() }),
        Training("horizon", s => s.Horizon, (s, e) => s with { Horizon = e.Integer() }),
        Training("terms", s => s.Terms, (s, e) => s with { Terms = e.Integer() }),
        Training("polynomial", s => s.Polynomial, (s, e) => s with { Polynomial = e.Integer() }),
        Training("correction", s => s.Correction, (s, e) => s with { Correction = e.Number() }),
        Training("cycling", s => s.Cycling, (s, e) => s with { Cycling = Choose<Cycling>(e) }),
        Training("first_inflation", s => s.FirstInflation, (s, e) => s with { FirstInflation = e.Number() }),
        Training("first_noise", s => s.FirstNoise, (s, e) => s with { FirstNoise = e.Number() }),
        Training("hybrid_inflation", s => s.HybridInflation, (s, e) => s with { HybridInflation = e.Number() }),
        Training("hybrid_noise", s => s.HybridNoise, (s, e) => s with { HybridNoise = e.Number() }),
        Training("online", s => s.Online, (s, e) => s with { Online = e.Flag() }),
        Training("forgetting", s => s.Forgetting, (s, e) => s with { Forgetting = e.Number() }),
        Training("refit_every", s => s.RefitEvery, (s, e) => s with { RefitEvery = e.Integer() }),
    ];

    /// <summary>Reads the settings' tables from the top of a problem file. Training checks the values' ranges.</summary>
    public static HybridSettings ReadAll(Section root)
    {
        var settings = new HybridSettings();
        foreach (IGrouping<string, Setting> table in All.GroupBy(setting => setting.Table))
        {
            string[] keys = [.. table.Select(setting => setting.Key)];
            Section? section = root[table.Key]?.Section().Allow(table.Key == "filter" ? [.. keys, "model"] : keys);
            foreach (Setting setting in table)
                settings = section?[setting.Key] is { } entry ? setting.Read(settings, entry) : settings;
        }

        return settings;
    }

    /// <summary>Every setting that has a value, by table, with enums as their names in a file.</summary>
    public static IEnumerable<IGrouping<string, (string Key, object Value)>> ValuesOf(HybridSettings settings) =>
        from setting in All
        let value = setting.Get(settings)
        where value is not null
        group (setting.Key, value is Enum choice ? choice.ToString().ToLowerInvariant() : value) by setting.Table;

    /// <summary>The settings as tables to paste into a problem file.</summary>
    public static string ToToml(HybridSettings settings, bool filterOnly = false)
    {
        var toml = new StringBuilder();
        foreach (IGrouping<string, (string Key, object Value)> table in
            ValuesOf(settings).Where(table => !filterOnly || table.Key == "filter"))
        {
            toml.Append(toml.Length > 0 ? "\n[" : "[").Append(table.Key).Append("]\n");
            foreach ((string key, object value) in table)
                toml.Append(key).Append(" = ").Append(ToToml(value)).Append('\n');
        }

        return toml.ToString();
    }

    private static string ToToml(object value) => value switch
    {
        string text => $"\"{text}\"",
        bool flag => flag ? "true" : "false",
        double number => NumberText.ToToml(number),
        IReadOnlyList<double> numbers => $"[{string.Join(", ", numbers.Select(NumberText.ToToml))}]",
        _ => FormattableString.Invariant($"{value}"),
    };

    private static T Choose<T>(Entry entry)
        where T : struct, Enum => Enum.GetValues<T>()[entry.Choice(Array.ConvertAll(Enum.GetNames<T>(), name => name.ToLowerInvariant()))];

    private static Setting Filter(string key, Func<FilterSettings, object?> get, Func<FilterSettings, Entry, FilterSettings> read) =>
        new("filter", key, all => get(all.Filter), (all, entry) => all with { Filter = read(all.Filter, entry) });

    private static Setting Reservoir(
        string key, Func<ReservoirSettings, object?> get, Func<ReservoirSettings, Entry, ReservoirSettings> read) =>
        new("reservoir", key, all => get(all.Reservoir), (all, entry) => all with { Reservoir = read(all.Reservoir, entry) });

    private static Setting Training(
        string key, Func<TrainingSettings, object?> get, Func<TrainingSettings, Entry, TrainingSettings> read) =>
        new("training", key, all => get(all.Training), (all, entry) => all with { Training = read(all.Training, entry) });
}
