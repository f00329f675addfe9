using System.Diagnostics;
using System.Text.Json;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>What a run used and took, printed after its result: as text with settings to paste, or as one JSON object.</summary>
internal sealed class Summary(Terminal terminal, bool asJson, Backend backend)
{
    private readonly OrderedDictionary<string, double> _seconds = [];
    private readonly List<(string Name, ParameterEstimate Estimate)> _estimates = [];
    private bool _isSilent;

    public Backend Backend => backend;

    public List<string> Notes { get; } = [];

    public static void WriteHealth(Utf8JsonWriter json, FilterHealth health)
    {
        json.WriteStartObject("health");
        json.WriteNumber("rejected", health.Rejected);
        json.WriteNumber("lost_rows", health.LostRows);
        json.WriteNumber("recoveries", health.Recoveries);
        json.WriteNumber("fallbacks", health.Fallbacks);
        json.WriteBoolean("is_lost", health.IsLost);
        json.WriteEndObject();
    }

    /// <summary>Leaves standard output to a table.</summary>
    public void Silence()
    {
        if (asJson)
            throw new ArgumentException("--json and a table cannot share standard output. Name a file in place of '-'.");
        _isSilent = true;
    }

    public void AddSeconds(string stage, long began) => Add(stage, Stopwatch.GetElapsedTime(began).TotalSeconds);

    public void Add(IEnumerable<string> notes, IEnumerable<KeyValuePair<string, double>>? seconds = null)
    {
        foreach (string note in notes)
        {
            Notes.Add(note);
            terminal.Warn(note);
        }

        foreach ((string stage, double time) in seconds ?? [])
            Add(stage, time);
    }

    public void AddEstimates(IEnumerable<(string Name, ParameterEstimate Estimate)> estimates)
    {
        _estimates.AddRange(estimates);
        Add(_estimates.Where(named => !double.IsFinite(named.Estimate.Deviation))
            .Select(named => $"The readings say nothing about '{named.Name}'. Remove it from model.estimate."));
    }

    /// <param name="text">The result in words.</param>
    /// <param name="writeJson">The result's own properties.</param>
    /// <param name="settings">The settings used, if the command has any.</param>
    /// <param name="filterOnly">Whether only the filter's were used.</param>
    public void Print(string text, Action<Utf8JsonWriter> writeJson, HybridSettings? settings = null, bool filterOnly = false)
    {
        terminal.ClearProgress();
        if (_isSilent)
            return;
        if (asJson)
        {
            terminal.PrintJson(json =>
            {
                writeJson(json);
                if (settings is not null)
                    WriteSettings(json, settings, filterOnly);
                WriteRun(json);
            });
            return;
        }

        // The result comes last, where the eye finds it.
        if (settings is not null)
        {
            terminal.Out.WriteLine($"# The settings used, with --seed {settings.Seed}. To keep them, put these tables in the problem file.");
            if (_estimates.Count > 0)
            {
                IEnumerable<string> values = _estimates.Select(named => $"{named.Name} = {NumberText.ToToml(named.Estimate.Value)}");
                terminal.Out.WriteLine($"# Also remove model.estimate, and put in model.parameters: {string.Join(", ", values)}");
            }

            terminal.Out.WriteLine(Setting.ToToml(settings, filterOnly));
        }

        foreach ((string name, (double value, double deviation)) in _estimates)
            terminal.Out.WriteLine($"Estimated {name} = {value:G6} ± {deviation:G2} (one standard error).");
        terminal.Out.WriteLine(text);
    }

    private static void WriteSettings(Utf8JsonWriter json, HybridSettings settings, bool filterOnly)
    {
        json.WriteStartObject("settings");
        foreach (IGrouping<string, (string, object)> table in Setting.ValuesOf(settings).Where(table => !filterOnly || table.Key == "filter"))
        {
            json.WriteStartObject(table.Key);
            foreach ((string key, object value) in table)
            {
                if (value is string word)
                    json.WriteString(key, word);
                else if (value is bool flag)
                    json.WriteBoolean(key, flag);
                else
                    json.WriteFinite(key, value as int? ?? (double)value);
            }

            json.WriteEndObject();
        }

        json.WriteNumber("seed", settings.Seed);
        json.WriteEndObject();
    }

    private void Add(string stage, double seconds) => _seconds[stage] = _seconds.GetValueOrDefault(stage) + seconds;

    private void WriteRun(Utf8JsonWriter json)
    {
        if (_estimates.Count > 0)
        {
            json.WriteStartObject("estimates");
            foreach ((string name, (double value, double deviation)) in _estimates)
            {
                json.WriteStartObject(name);
                json.WriteFinite("value", value);
                json.WriteFinite("deviation", deviation);
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        json.WriteString("backend", backend.Name);
        json.WriteNumber("threads", backend.Threads);
        json.WriteStartObject("seconds");
        foreach ((string stage, double seconds) in _seconds)
            json.WriteNumber(stage, seconds);
        json.WriteEndObject();
        json.WriteStrings("warnings", Notes);
    }
}
