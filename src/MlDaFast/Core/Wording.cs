namespace MlDaFast;

/// <summary>Parts of messages, kept short however large the user's text is.</summary>
internal static class Wording
{
    private const int LongestQuote = 60;
    private const int LongestList = 12;

    public static string Shorten(string text) => text.Length <= LongestQuote ? text : $"{text[..LongestQuote]}…";

    public static string List(IReadOnlyCollection<string> names) =>
        string.Join(", ", names.Take(LongestList).Select(Shorten)) + (names.Count > LongestList ? $", … ({names.Count} in all)" : "");

    /// <summary>An exception's message for someone who wrote no code: without the name of a C# parameter that .NET appends.</summary>
    public static string MessageOf(Exception exception) => exception is ArgumentException { ParamName: { Length: > 0 } name }
        ? exception.Message.Replace(new ArgumentException("", name).Message, "", StringComparison.Ordinal)
        : exception.Message;

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>A sentence, with a space before it, that names the nearest candidate; empty if there is none.</summary>
    public static string Nearest(string name, IEnumerable<string> candidates, string noun) =>
        candidates.MinBy(candidate => Distance(name, candidate)) is { } nearest ? $" The nearest {noun} is '{Shorten(nearest)}'." : "";

    /// <summary>The edits between two names, ignoring case. Swapping neighbours is one edit, and an abbreviation is close.</summary>
    public static double Distance(string first, string second)
    {
        first = Shorten(first).ToUpperInvariant();
        second = Shorten(second).ToUpperInvariant();
        int width = second.Length + 1;
        Span<int> edits = stackalloc int[(first.Length + 1) * width];
        for (int i = 0; i <= first.Length; i++)
        {
            for (int j = 0; j <= second.Length; j++)
            {
                int at = i * width + j;
                if (i == 0 || j == 0)
                {
                    edits[at] = i + j;
                    continue;
                }

                int replacing = edits[at - width - 1] + (first[i - 1] == second[j - 1] ? 0 : 1);
                edits[at] = Math.Min(Math.Min(edits[at - 1], edits[at - width]) + 1, replacing);
                if (i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1])
                    edits[at] = Math.Min(edits[at], edits[at - 2 * width - 2] + 1);
            }
        }

        return first.Length > 2 && second.Contains(first, StringComparison.Ordinal) ? edits[^1] / 5.0 : edits[^1];
    }
}
