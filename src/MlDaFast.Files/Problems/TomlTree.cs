using System.Text.RegularExpressions;
using Tomlyn;
using Tomlyn.Parsing;

namespace MlDaFast.Files;

/// <summary>Builds <see cref="Section"/>s from the TOML parser's events, and applies <c>table.key=value</c> overrides.</summary>
internal sealed partial class TomlTree(string text, string source, bool hasLines)
{
    private static readonly string[] s_tablesOfNames = ["parameters", "equations", "let", "start", "bounds", "periodic", "start_spread"];

    private readonly TomlParser _parser = TomlParser.Create(text, new TomlParserOptions { DecodeScalars = true });

    private Place Here => new(source, hasLines ? _parser.Current.Line : 0);

    /// <exception cref="InvalidDataException">The text is not TOML.</exception>
    public static Section Parse(string text, string source)
    {
        try
        {
            return new TomlTree(text, source, hasLines: true).Read();
        }
        catch (TomlException)
        {
            return ParseAsTyped(text, source);
        }
    }

    /// <exception cref="InvalidDataException">The assignment is malformed.</exception>
    public static void Override(Section root, string assignment)
    {
        var place = new Place($"--set {Wording.Shorten(assignment)}");
        string[] sides = assignment.Split('=', 2, StringSplitOptions.TrimEntries);
        string[] keys = sides[0].Split('.');
        if (sides.Length < 2 || keys.Length is < 2 or > 8 || keys.Contains(""))
            throw place.Error("write it as table.key=value, for example filter.members=30.");
        Assign(root, keys, sides[1], place);
    }

    private static void Assign(Section section, ReadOnlySpan<string> keys, string value, Place place, bool exactCase = false)
    {
        string key = exactCase ? keys[0] : section.KeyLike(keys[0]) ?? keys[0];
        string path = section.PathOf(key);
        if (keys.Length == 1)
        {
            section.Entries[key] = ParseValue(value, path, place);
            return;
        }

        section.Entries.TryAdd(key, new Entry(path, new Section(path, place), place));
        IReadOnlyList<Entry> tables = section.Entries[key].Items();
        if (keys.Length > 2 && int.TryParse(keys[1], out int index))
        {
            tables = (uint)index < tables.Count ? [tables[index]] : throw place.Error($"{path} has tables 0 to {tables.Count - 1}.");
            keys = keys[1..];
        }

        foreach (Entry table in tables)
        {
            Section inner = table.Value as Section ?? throw place.Error($"{path} is not a table.");
            Assign(inner, keys[1..], value, place, exactCase: s_tablesOfNames.Any(name => Section.Same(name, key)));
        }
    }

    private static Entry ParseValue(string value, string path, Place place)
    {
        try
        {
            return new TomlTree($"value = {AsToml(value)}", place.Source, hasLines: false).Read(path).Entries["value"];
        }
        catch (TomlException)
        {
            // A shell strips quotes, so whatever is not a TOML value is text.
            return new Entry(path, value, place);
        }
    }

    private static Section ParseAsTyped(string text, string source)
    {
        text = AsToml(text);
        try
        {
            return new TomlTree(text, source, hasLines: true).Read();
        }
        catch (TomlException exception)
        {
            string fault = (exception.Diagnostics?.Count > 0 ? exception.Diagnostics[0].Message : exception.Message).Trim().TrimEnd('.');
            string line = text.Split('\n').ElementAtOrDefault((exception.Line ?? 0) - 1)?.Trim() ?? "";
            if (fault.Contains("maximum depth", StringComparison.Ordinal))
                fault = "tables or lists are nested too deeply";
            throw new Place(source, exception.Line ?? 0).Error(
                $"this is not valid TOML: {fault[..Math.Min(fault.Length, 200)]}. Text needs \"quotes\", a decimal needs a point, "
                    + $"and a comment starts with #.\n    {Wording.Shorten(line)}");
        }
    }

    /// <summary>Respells what people type but TOML forbids, where it can mean only one thing. Lines keep their numbers.</summary>
    private static string AsToml(string text)
    {
        text = text.Replace("\r\n", "\n").Replace('\r', '\n').Replace('\u00A0', ' ').Replace('−', '-').TrimEnd('\u001A', '\0')
            .Replace("\uFEFF", "");
        text = text.Replace('“', '"').Replace('”', '"').Replace('„', '"').Replace('‘', '\'').Replace('’', '\'');
        text = text.StartsWith("```", StringComparison.Ordinal) ? $"#{text.Replace("\n```", "\n#")}" : text;
        return TypedValue().Replace(text, match => match switch
        {
            _ when match.Groups["flag"].Success => match.Value.ToLowerInvariant(),
            _ when match.Groups["number"].Success && NumberText.TryParse(match.Value.Replace(',', '.'), out double number) =>
                NumberText.ToToml(number),
            _ => match.Value,
        });
    }

    // Strings and comments are matched only to be skipped. A comma is a decimal mark in a lone value that cannot be thousands.
    [GeneratedRegex("""
        "(?:\\.|[^"\\\n])*" | '[^'\n]*' | \#.* |
        (?<=^|[=\[,][ \t]{0,40}) (?: (?<flag>True|False|TRUE|FALSE|-?(?:Inf|INF)) |
            (?<number>[-+]?(?:\d+\.\d*|\.\d+|\d+(?=[eEdD]))(?:[eEdD][-+]?\d+)?) ) (?=[\s,\]}\#]|$) |
        (?<==[ \t]{0,40}) (?<number>[-+]?(?:0,\d+|\d+,(?:\d{1,2}|\d{4,}))(?:[eE][-+]?\d+)?) (?=[ \t]*(?:[\n\#}]|,\ |$))
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.CultureInvariant)]
    private static partial Regex TypedValue();

    private Section Read(string? onlyPath = null)
    {
        var root = new Section("", new Place(source));
        while (_parser.MoveNext() && _parser.Current.Kind != TomlParseEventKind.StartTable)
        {
        }

        ReadEntries(root, onlyPath);
        return root;
    }

    // The parser limits the depth, and reports a table afresh each time that a header returns to it.
    private Section ReadEntries(Section section, string? onlyPath = null)
    {
        while (_parser.MoveNext() && _parser.Current.Kind == TomlParseEventKind.PropertyName)
        {
            string key = _parser.GetPropertyName();
            Place place = Here;
            _parser.MoveNext();
            bool isHeader = _parser.Current.Span is null;
            section.Entries.TryGetValue(key, out Entry? earlier);
            switch (earlier?.Value, _parser.Current.Kind)
            {
                case (Section inner, TomlParseEventKind.StartTable) when isHeader:
                    ReadEntries(inner);
                    break;
                case (List<Entry> items, TomlParseEventKind.StartArray) when isHeader:
                    ReadItems(items, earlier.Key, place);
                    break;
                default:
                    section.Entries[key] = earlier is null
                        ? ReadValue(onlyPath ?? section.PathOf(key), place)
                        : throw place.Error($"{Wording.Shorten(earlier.Key)} is already given on line {earlier.Place.Line}. Remove one.");
                    break;
            }
        }

        return section;
    }

    private List<Entry> ReadItems(List<Entry> items, string path, Place place)
    {
        while (_parser.MoveNext() && _parser.Current.Kind != TomlParseEventKind.EndArray)
            items.Add(ReadValue(path, _parser.Current.Span is null ? place : Here));
        return items;
    }

    private Entry ReadValue(string path, Place place) => new(path, _parser.Current.Kind switch
    {
        TomlParseEventKind.StartTable => ReadEntries(new Section(path, place)),
        TomlParseEventKind.StartArray => ReadItems([], path, place),
        TomlParseEventKind.String => _parser.GetString(),
        TomlParseEventKind.Integer => _parser.Current.GetInt64(),
        TomlParseEventKind.Float => _parser.Current.GetDouble(),
        TomlParseEventKind.Boolean => _parser.Current.GetBoolean(),
        _ => null,
    }, place);
}
