namespace MlDaFast.Files;

/// <summary>A table of a problem file. Users' names keep their case; the format's own keys are found in any case.</summary>
internal sealed class Section(string path, Place place)
{
    public OrderedDictionary<string, Entry> Entries { get; } = [];

    /// <summary>Its first key's place, since the parser gives none for a repeated header.</summary>
    public Place Place =>
        place.Line > 0 && Entries.Count > 0 && Entries.GetAt(0).Value.Place.Line > place.Line ? Entries.GetAt(0).Value.Place : place;

    /// <summary>One of the format's own keys, or null.</summary>
    public Entry? this[string key] => KeyLike(key) is { } written ? Entries[written] : null;

    public static bool Same(string first, string second) =>
        first.Replace('-', '_').Equals(second.Replace('-', '_'), StringComparison.OrdinalIgnoreCase);

    public string PathOf(string key) => path.Length == 0 ? key : $"{path}.{key}";

    /// <summary>The key as it was written, or null.</summary>
    public string? KeyLike(string key) => Entries.ContainsKey(key) ? key : Entries.Keys.FirstOrDefault(written => Same(written, key));

    public Entry Required(string key, string advice) => this[key] ?? throw Place.Error($"{PathOf(key)} is missing. {advice}");

    /// <summary>The entries of a table of users' names, such as <c>parameters</c>; none if it is absent.</summary>
    public OrderedDictionary<string, Entry> Named(string key) => this[key]?.Section().Entries ?? [];

    /// <summary>Refuses any other key, and any key that is there twice.</summary>
    public Section Allow(params string[] keys)
    {
        HashSet<string> seen = [];
        foreach ((string written, Entry entry) in Entries)
        {
            if (Array.Find(keys, key => Same(key, written)) is not { } known)
            {
                string elsewhere = Setting.All.FirstOrDefault(setting => Same(setting.Key, written)) is { } stray
                    ? $" '{stray.Key}' belongs under [{stray.Table}]."
                    : "";
                string nearest = Wording.Nearest(written, keys, "known key");
                throw entry.Place.Error($"unknown key '{Wording.Shorten(entry.Key)}'.{nearest}{elsewhere}");
            }

            if (!seen.Add(known))
                throw entry.Error("is given twice. Remove one.");
        }

        return this;
    }

    /// <summary>Refuses keys that are known but do not apply here.</summary>
    public void Forbid(string reason, params string[] keys)
    {
        if (keys.Select(key => this[key]).FirstOrDefault(entry => entry is not null) is { } present)
            throw present.Error($"does not apply {reason}. Remove it.");
    }
}
