using System.Text;

namespace MlDaFast.Files;

/// <summary>Writes <see cref="Section"/>s as the text of a problem file, in their order. Comments are not kept.</summary>
internal static class TomlWriter
{
    /// <summary>The tables whose entries are formulas or a whole model, and so read best one a line.</summary>
    private static readonly string[] s_headed = ["equations", "let", "model"];

    public static string Write(Section root)
    {
        var text = new StringBuilder();
        foreach ((string key, Entry entry) in root.Entries)
        {
            foreach (Entry table in entry.Items())
                WriteTable(text, Key(key), table.Section(), isRepeated: entry.Value is List<Entry>);
        }

        return text.ToString();
    }

    private static void WriteTable(StringBuilder text, string path, Section table, bool isRepeated)
    {
        text.Append(text.Length > 0 ? "\n" : "").Append(isRepeated ? $"[[{path}]]\n" : $"[{path}]\n");
        ILookup<bool, KeyValuePair<string, Entry>> byHeader =
            table.Entries.ToLookup(pair => pair.Value.Value is Section && s_headed.Any(name => Section.Same(name, pair.Key)));
        foreach ((string key, Entry entry) in byHeader[false])
            text.Append(Key(key)).Append(" = ").Append(Value(entry)).Append('\n');

        foreach ((string key, Entry entry) in byHeader[true])
            WriteTable(text, $"{path}.{Key(key)}", entry.Section(), isRepeated: false);
    }

    private static string Key(string key) =>
        key.Length > 0 && key.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-') ? key : Quote(key);

    private static string Value(Entry entry) => entry.Value switch
    {
        string text => Quote(text),
        bool flag => flag ? "true" : "false",
        long whole => FormattableString.Invariant($"{whole}"),
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",
        double number => NumberText.ToToml(number),
        List<Entry> items => $"[{string.Join(", ", items.Select(Value))}]",
        Section table => $"{{ {string.Join(", ", table.Entries.Select(pair => $"{Key(pair.Key)} = {Value(pair.Value)}"))} }}",
        _ => throw entry.Error("cannot be written: it is a date."),
    };

    private static string Quote(string text) => '"' + string.Concat(text.Select(letter => letter switch
    {
        '"' or '\\' => $"\\{letter}",
        _ when char.IsControl(letter) => $"\\u{(int)letter:X4}",
        _ => letter.ToString(),
    })) + '"';
}
