namespace MlDaFast.Files;

/// <summary>What a line that starts with a comment mark is.</summary>
internal enum MarkedLine
{
    Remark,

    /// <summary>It has a row's shape, but was probably meant to be left out.</summary>
    RemarkLikeRow,

    /// <summary>A row whose first cell happens to start with the mark, such as <c>#NAME?</c> or <c>#12</c>.</summary>
    Row,
}

/// <summary>Tells remarks from rows. A row that is dropped as a remark would shift every later row in time.</summary>
internal static class Remarks
{
    private const string Marks = "#%!/";

    public static bool IsMarked(ReadOnlySpan<char> line) =>
        line.TrimStart() is ['#' or '%' or '!', ..] or ['/', '/', ..] or ['"', '#', ' ', ..] or ['`', '`', '`', ..];

    public static ReadOnlySpan<char> WithoutMark(ReadOnlySpan<char> line) => line.TrimStart().TrimStart(Marks);

    public static string Warning(Place place) =>
        $"{place}: skipped as a remark, although it has the shape of a row. If it stands for a row's time, write NaN for its values.";

    /// <summary>Judges a marked line by how it fits a header. It overwrites <paramref name="cells"/>.</summary>
    public static MarkedLine Classify(ReadOnlySpan<char> line, Header header, int shift, Cells cells)
    {
        if (!cells.Split(line, header.Separator) || !header.Holds(cells, line, shift))
            return MarkedLine.Remark;

        bool hasNumber = false;
        foreach (int column in header.Columns)
        {
            ReadOnlySpan<char> cell = cells.Get(line, column + shift);
            if (column + shift > 0 && !CellParser.StartsLikeNumber(cell) && !CellParser.IsMissing(cell))
                return MarkedLine.Remark;
        }

        for (int cell = 1; cell < cells.Count; cell++)
            hasNumber |= CellParser.StartsLikeNumber(cells.Get(line, cell));
        ReadOnlySpan<char> first = cells.Get(line, 0);
        if (CellParser.IsMissing(first))
            return MarkedLine.Row;

        ReadOnlySpan<char> rest = WithoutMark(first);
        bool isNumber = CellParser.StartsLikeNumber(rest.TrimStart());
        if (!hasNumber && !(cells.Count == 1 && isNumber && !rest.Trim().Contains(' ')))
            return MarkedLine.Remark;

        // A space sets a remark off from its mark. A time that is left out shows as a gap, so nothing shifts.
        bool isSetOff = rest is [' ', ..] || (rest.IsEmpty && Cells.IsAligned(header.Separator));
        bool isTime = shift == 0 && !header.IsTimeGuessed && header.TimeColumns.Contains(0);
        bool isReading = shift == 0 && header.Columns.Contains(0);
        if (isSetOff || (isTime && !rest.IsEmpty) || (isReading && !isNumber && !rest.IsEmpty))
            return MarkedLine.RemarkLikeRow;
        return MarkedLine.Row;
    }
}
