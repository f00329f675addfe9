using System.Text;
using MlDaFast.Files;

namespace MlDaFast.Bench;

/// <summary>The tables' text, and their place in the page.</summary>
internal static class Markdown
{
    public static string Table(IReadOnlyCollection<string> header, IEnumerable<IEnumerable<string>> rows) =>
        string.Concat(rows.Prepend(header.Select(_ => "---")).Prepend(header).Select(row => $"| {string.Join(" | ", row)} |\n"));

    public static string Time(double seconds) => seconds switch
    {
        >= 1 => $"{Digits(seconds)} s",
        >= 1e-3 => $"{Digits(seconds * 1e3)} ms",
        >= 1e-6 => $"{Digits(seconds * 1e6)} µs",
        _ => $"{Digits(seconds * 1e9)} ns",
    };

    public static string Size(double bytes) => bytes switch
    {
        >= 1e6 => $"{Digits(bytes / 1e6)} MB",
        >= 1e3 => $"{Digits(bytes / 1e3)} kB",
        _ => $"{bytes:F0} B",
    };

    public static string Times(double ratio) => $"{Digits(ratio)}×";

    public static void ReplaceBlock(string path, string name, string content)
    {
        string page = File.ReadAllText(path);
        string opening = $"<!-- bench:{name} -->\n";
        int start = page.IndexOf(opening, StringComparison.Ordinal);
        int end = start < 0 ? -1 : page.IndexOf("<!-- /bench -->", start, StringComparison.Ordinal);
        if (end < 0)
            throw new InvalidDataException($"{path} has no block named {name}.");

        using var file = new AtomicFile(path);
        file.Stream.Write(Encoding.UTF8.GetBytes($"{page[..start]}{opening}\n{content}\n{page[end..]}"));
        file.Commit();
    }

    private static string Digits(double value) => value >= 100 ? $"{value:N0}" : value >= 10 ? $"{value:F1}" : $"{value:F2}";
}
