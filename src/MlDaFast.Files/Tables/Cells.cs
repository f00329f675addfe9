namespace MlDaFast.Files;

/// <summary>Where the cells of one line lie. It is reused from line to line.</summary>
internal sealed class Cells
{
    /// <summary>As a separator: any run of spaces and tabs.</summary>
    public const char Spaces = ' ';

    /// <summary>As a separator: two or more spaces, for aligned columns whose names hold single ones.</summary>
    public const char WideSpaces = '\u2003';

    /// <summary>As a separator: like <see cref="Spaces"/>, but a date and the time of day after it are one cell.</summary>
    public const char SpacesOutsideDates = '\u2002';

    /// <summary>As a separator: none, since the line is one cell.</summary>
    public const char None = '\0';

    private readonly List<(int Start, int Length)> _ranges = [];

    public int Count => _ranges.Count;

    public static bool IsAligned(char separator) => separator is Spaces or SpacesOutsideDates or WideSpaces;

    /// <summary>A cell without its padding and quotes; empty past the last.</summary>
    public ReadOnlySpan<char> Get(ReadOnlySpan<char> line, int cell)
    {
        if (cell >= _ranges.Count)
            return [];
        ReadOnlySpan<char> text = line.Slice(_ranges[cell].Start, _ranges[cell].Length).Trim();
        return text is ['"', .., '"'] or ['\'', .., '\''] ? text[1..^1].Trim() : text;
    }

    /// <summary>The number of cells, not counting empty ones at the end.</summary>
    public int CountFilled(ReadOnlySpan<char> line)
    {
        int count = Count;
        while (count > 0 && Get(line, count - 1).IsEmpty)
            count--;
        return count;
    }

    /// <returns>False if the line ends inside quotes.</returns>
    public bool Split(ReadOnlySpan<char> line, char separator)
    {
        _ranges.Clear();
        bool isAligned = IsAligned(separator);
        if (line.IndexOf(" # ") is > 0 and int remark && !line.Contains('"') && (isAligned || !line[remark..].Contains(separator)))
            line = line[..remark];
        for (int start = 0; start <= line.Length;)
        {
            while (start < line.Length && (line[start] == ' ' || (isAligned && char.IsWhiteSpace(line[start]))))
                start++;
            if (isAligned && start == line.Length)
                break;
            int end = start < line.Length && line[start] == '"' ? AfterQuotes(line, start) : start;
            if (end < 0)
                return false;
            int distance = separator switch
            {
                Spaces or SpacesOutsideDates => line[end..].IndexOfAny(' ', '\t', '\u00A0'),
                WideSpaces => line[end..].IndexOf("  "),
                _ => line[end..].IndexOf(separator),
            };
            end = distance < 0 ? line.Length : end + distance;
            if (separator == SpacesOutsideDates && ContinuesDate(Get(line, Math.Max(Count - 1, 0)), line[start..end]))
                _ranges[^1] = (_ranges[^1].Start, end - _ranges[^1].Start);
            else
                _ranges.Add((start, end - start));
            start = end + 1;
        }

        return true;
    }

    private static int AfterQuotes(ReadOnlySpan<char> line, int opening)
    {
        int position = opening;
        while (position < line.Length && line[position] == '"')
        {
            int distance = line[(position + 1)..].IndexOf('"');
            if (distance < 0)
                return -1;
            position += distance + 2;
        }

        return position;
    }

    private static bool ContinuesDate(ReadOnlySpan<char> before, ReadOnlySpan<char> cell) =>
        cell is [_, ':', ..] or [_, _, ':', ..] && !before.Contains(':')
            && (before.Count('-') == 2 || before.Count('/') == 2 || before.Count('.') == 2);
}
