using System.Buffers;
using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace MlDaFast.Files;

/// <summary>What a job found, used and took: as objects, as the text that <c>mlda</c> prints, or as its JSON.</summary>
public sealed class JobSummary
{
    private readonly Backend _backend;
    private readonly Action<string>? _warn;
    private readonly List<string> _notes = [];
    private readonly OrderedDictionary<string, double> _seconds = [];

    internal JobSummary(Backend backend, Action<string>? warn)
    {
        _backend = backend;
        _warn = warn;
    }

    /// <summary>The estimated parameters, the noise, the learnt terms and the settings.</summary>
    public JobFindings Findings { get; internal set; } = JobFindings.None;

    /// <summary>What the user should know, such as a filter that lost the state or a correction that was dropped.</summary>
    public IReadOnlyList<string> Notes => _notes;

    /// <summary>The time spent in each stage.</summary>
    public IReadOnlyDictionary<string, double> Seconds => _seconds;

    /// <summary>The result in a sentence or two.</summary>
    internal string Headline { get; set; } = "";

    /// <summary>A table of scores, if there is one.</summary>
    internal string Details { get; set; } = "";

    /// <summary>Writes the result's own JSON properties.</summary>
    internal Action<Utf8JsonWriter>? WriteResult { get; set; }

    /// <summary>The result, then what was learnt, then the settings as tables to paste into the problem file.</summary>
    public override string ToString()
    {
        string[] parts = [Headline, Details, string.Join('\n', FindingsText.Lines(Findings)), FindingsText.Settings(Findings)];
        return string.Join("\n\n", parts.Where(part => part.Length > 0)).TrimEnd();
    }

    /// <summary>The same as one JSON object, with the notes and the times too.</summary>
    public string ToJson()
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, new() { Indented = true }))
        {
            json.WriteStartObject();
            WriteResult?.Invoke(json);
            FindingsJson.Write(json, Findings);
            json.WriteString("backend", _backend.Name);
            json.WriteString("precision", _backend.Precision == Precision.Mixed ? "mixed" : "double");
            json.WriteNumber("threads", _backend.Threads);
            json.WriteStartObject("seconds");
            foreach ((string stage, double seconds) in _seconds)
                json.WriteNumber(stage, seconds);
            json.WriteEndObject();
            json.WriteTexts("warnings", _notes);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    internal void Note(string note)
    {
        if (_notes.Contains(note))
            return;

        _notes.Add(note);
        _warn?.Invoke(note);
    }

    /// <summary>Takes notes that the user has already been told, and puts them first.</summary>
    internal void AddEarlier(IEnumerable<string> notes) => _notes.InsertRange(0, notes);

    internal void Add(IEnumerable<string> notes, IEnumerable<KeyValuePair<string, double>>? seconds = null)
    {
        foreach (string note in notes)
            Note(note);
        foreach ((string stage, double time) in seconds ?? [])
            AddSeconds(stage, time);
    }

    internal void AddSeconds(string stage, long began) => AddSeconds(stage, Stopwatch.GetElapsedTime(began).TotalSeconds);

    internal void AddSeconds(string stage, double seconds) => _seconds[stage] = _seconds.GetValueOrDefault(stage) + seconds;

    /// <summary>Makes the result a filter's pass over some rows.</summary>
    internal void Describe(long rows, FilterHealth health) => WriteResult = json =>
    {
        json.WriteNumber("rows", rows);
        json.WriteHealth(health);
    };
}
