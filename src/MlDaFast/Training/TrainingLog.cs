using System.Diagnostics;

namespace MlDaFast;

/// <summary>The notes and the timings of one run.</summary>
internal sealed class TrainingLog
{
    /// <summary>Every filter is lost for a moment now and then, above all at its start; this share of the rows is worth a word.</summary>
    private const double NotableShare = 0.02;

    private readonly List<string> _notes = [];

    public IReadOnlyList<string> Notes => [.. EstimateNotes, .. _notes];

    /// <summary>What is to be said of the estimates. A later fit replaces it.</summary>
    public List<string> EstimateNotes { get; } = [];

    /// <summary>The values that were taken out of the recording before any filter saw it.</summary>
    public int Screened { get; set; }

    public Dictionary<string, double> Seconds { get; } = [];

    /// <summary>Adds one note, once. Its parts are joined by spaces.</summary>
    public void Note(params FormattableString[] parts)
    {
        string text = string.Join(' ', parts.Select(FormattableString.Invariant));
        if (!_notes.Contains(text))
            _notes.Add(text);
    }

    public void Add(string stage, double seconds) => Seconds[stage] = Seconds.GetValueOrDefault(stage) + seconds;

    public T Time<T>(string stage, Func<T> work)
    {
        long began = Stopwatch.GetTimestamp();
        T result = work();
        Add(stage, Stopwatch.GetElapsedTime(began).TotalSeconds);
        return result;
    }

    public void Time(string stage, Action work) => Time(stage, () =>
    {
        work();
        return true;
    });

    public void NoteHealth(EnsembleFilter filter, string name)
    {
        FilterHealth health = filter.Health;
        if (health.Recoveries > 0)
        {
            Note($"{name} lost the state, and widened its ensemble to recover it, {health.Recoveries} times in {filter.Rows} rows.");
        }
        else if (health.LostRows > NotableShare * filter.Rows)
        {
            Note(
                $"{name} had lost the state in {health.LostRows} of {filter.Rows} rows. Raise filter.inflation or filter.model_noise,",
                $"or set filter.recovery = true.");
        }

        if (health.Fallbacks > NotableShare * filter.Rows || (health.Fallbacks > 0 && filter.Setup.Settings.Recovery != true))
        {
            Note(
                $"{name} had members outside the hybrid's trained range in {health.Fallbacks} of {filter.Rows} rows;",
                $"the model alone advanced them there.");
        }

        if (health.Glitches + Screened > 0)
            Note($"{name} discounted {Wording.Count(health.Glitches + Screened, "reading")} as glitches or fill values.");
        if (health.Replaced > 0)
            Note($"{name} replaced {Wording.Count(health.Replaced, "member")} that overflowed or left the domain of the equations.");
        if (health.Rejected > 0)
            Note($"{name} rejected {health.Rejected} values at its gate.");
    }
}
