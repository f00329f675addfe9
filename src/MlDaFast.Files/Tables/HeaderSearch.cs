using System.Buffers;

namespace MlDaFast.Files;

/// <summary>
/// Finds a table's header and separator among titles, comments and units. Any line that names the wanted columns may be
/// the header; the first row of data decides, by fitting one of them.
/// </summary>
internal sealed class HeaderSearch(LineReader lines, IReadOnlyList<string> wanted, TableFormat format, Action<string>? warn)
{
    private const int MostRowsBeforeHeader = 30;
    private const int MostCandidates = 64;

    private static readonly SearchValues<char> s_dashesAndSeparators = SearchValues.Create("-,;|\t \"");

    private readonly Cells _cells = new();
    private readonly List<Header> _candidates = [];
    private char[] _separators = format.Separator is { } given and not Cells.Spaces
        ? [given]
        : [.. format.Separator is null ? "\t;,|" : "", Cells.Spaces, Cells.SpacesOutsideDates, Cells.WideSpaces, Cells.None];

    private Header? _nearest;
    private Place? _firstNumbers;
    private Place? _skipped;
    private int _numericRows;
    private bool _hasBinary;

    /// <summary>The first row of data, or null if there is none.</summary>
    public string? FirstRow { get; private set; }

    /// <summary>The blank lines just before it.</summary>
    public int BlankLines { get; private set; }

    /// <summary>1 if each row starts with a label that the header does not name, as R and pandas print.</summary>
    public int Shift { get; private set; }

    public Header Run()
    {
        if (format.Columns is { } names)
        {
            _candidates.AddRange(
                _separators.Select(separator => new Header(names, wanted, format, new("data.columns")) { Separator = separator }.Check()));
        }

        while (_numericRows < MostRowsBeforeHeader && lines.TryRead(out ReadOnlySpan<char> line))
        {
            if (line.IsWhiteSpace())
            {
                BlankLines++;
                continue;
            }

            bool isComment = Remarks.IsMarked(line) && IsRemark(line);
            if (!isComment && OpensQuotes(line))
                line = lines.JoinQuoted(line.ToString());
            if (!isComment && (Fit(line) ?? FitWithoutHeader(line)) is { } header)
            {
                if (_skipped?.Line > header.Place.Line)
                    warn?.Invoke($"{_skipped}: skipped, as it holds no numbers; it is taken for units or a rule.");
                FirstRow = line.ToString();
                return header.Check();
            }

            BlankLines = 0;
            PassOver(line, isComment);
        }

        return _candidates.Count > 0 && _firstNumbers is null ? _candidates[^1].Check() : throw NotFound();
    }

    /// <summary>Notes what a line that is no row of data may be.</summary>
    private void PassOver(ReadOnlySpan<char> line, bool isComment)
    {
        _hasBinary |= Signatures.IsBinary(line);
        if (line.Trim().Trim('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', char declared])
        {
            _separators = [declared];
            return;
        }

        bool isHeader = Consider(line, isCommented: false);
        if (isComment)
        {
            Consider(Remarks.WithoutMark(line), isCommented: true);
        }
        else if (!isHeader && CellParser.StartsLikeNumber(line.TrimStart().TrimStart('"')))
        {
            _numericRows++;
            _firstNumbers ??= lines.Place;
        }
        else if (!isHeader)
        {
            _skipped = lines.Place;
        }
    }

    /// <summary>
    /// Whether a line with a comment mark is no row of any header so far. Among other comments, it is taken for one more.
    /// </summary>
    private bool IsRemark(ReadOnlySpan<char> line)
    {
        foreach (Header header in _candidates)
        {
            _cells.Split(line, header.Separator);
            bool isError = CellParser.IsMissing(_cells.Get(line, 0)) && (_cells.Count > 1 || _cells.Get(line, 0).ContainsAnyExcept('#'));
            bool isAmongComments = header.IsCommented || header.Place.Source != lines.Place.Source;
            if ((isError || !isAmongComments) && Remarks.Classify(line, header, shift: 0, _cells) == MarkedLine.Row)
                return false;
        }

        return true;
    }

    /// <summary>Whether the line ends inside a quoted cell, which then holds a line break.</summary>
    private bool OpensQuotes(ReadOnlySpan<char> line)
    {
        foreach (char separator in line.Count('"') % 2 == 1 ? _separators : [])
        {
            if (!_cells.Split(line, separator))
                return true;
        }

        return false;
    }

    private InvalidDataException NotFound()
    {
        if (_hasBinary)
            return new Place(lines.Place.Source).Error($"this is not text, nor a known format. {Signatures.Advice}");
        if (_nearest is { IsComplete: false }
            && (_firstNumbers is null || _nearest.Place.Line < _firstNumbers.Value.Line || _nearest.Found > 0))
        {
            _nearest.Check();
        }

        return _firstNumbers is not { } place
            ? new Place(lines.Place.Source)
                .Error($"the table is empty. It needs a header with {Wording.List(wanted)}, then one row a time step.")
            : _candidates.Count > 0
            ? place.Error($"the row does not fit the header on line {_candidates[^1].Place.Line}. Give both the same separator.")
            : place.Error(
                $"numbers start before any header. Add a header with {Wording.List(wanted)}, or name the columns with data.columns.");
    }

    /// <summary>Keeps each way to read the line as a header that has all the columns.</summary>
    private bool Consider(ReadOnlySpan<char> line, bool isCommented)
    {
        bool isCandidate = false;
        foreach (char separator in _separators.Reverse())
        {
            if (!_cells.Split(line, separator)
                || (_cells.Count == 1 && separator is not (Cells.None or Cells.Spaces) && _separators.Length > 1))
            {
                continue;
            }

            var names = new string[_cells.Count];
            for (int cell = 0; cell < names.Length; cell++)
                names[cell] = _cells.Get(line, cell).ToString().Replace("\"\"", "\"").ReplaceLineEndings(" ");
            var header = new Header(names, wanted, format, lines.Place) { Separator = separator, IsCommented = isCommented };
            if (_nearest is null || Rank(header).CompareTo(Rank(_nearest)) >= 0)
                _nearest = header;
            if (header.IsComplete)
                _candidates.Add(header);
            isCandidate |= header.IsComplete;
        }

        _candidates.RemoveRange(0, Math.Max(0, _candidates.Count - MostCandidates));
        return isCandidate;
    }

    /// <summary>How likely a line is to be meant as the header, for the message about a missing column.</summary>
    private (int, bool, bool, int, bool) Rank(Header header)
    {
        bool precedesNumbers = header.Place.Line < (_firstNumbers?.Line ?? int.MaxValue)
            && !CellParser.StartsLikeNumber(header.Names.FirstOrDefault());
        return (header.Found, precedesNumbers, !header.IsCommented, header.Place.Line, !Cells.IsAligned(header.Separator));
    }

    /// <summary>The header under which the line is a row of data: the last of those that fit it best.</summary>
    private Header? Fit(ReadOnlySpan<char> line)
    {
        Header? best = null;
        int bestScore = 0;
        foreach (Header header in _candidates)
        {
            _cells.Split(line, header.Separator);
            bool isExact = header.Holds(_cells, line, shift: 0);
            bool isLabelled = !isExact && _cells.Count == header.Width + 1
                && (line is ['"', ..] || (header.Separator != ',' && _cells.Get(line, 0) is "0" or "1"));
            int shift = isLabelled ? 1 : 0;
            int values = 0;
            int clean = 0;
            int numbers = 0;
            foreach (int column in header.Columns)
            {
                ReadOnlySpan<char> cell = _cells.Get(line, Math.Max(column, 0) + shift);
                bool isNumber = CellParser.StartsLikeNumber(cell);
                bool isValue = isNumber || CellParser.IsMissing(cell) || format.Missing.Contains(cell.ToString());
                numbers += isNumber ? 1 : 0;
                values += isValue ? 1 : 0;
                clean += isValue && !cell.ContainsAny(" \t;|\"") ? 1 : 0;
            }

            // A row that fits badly is still a row, so that its fault is reported and it is not skipped.
            bool fitsWell = (isExact || isLabelled) && values == header.Columns.Length;
            bool isRow = fitsWell || (isExact && Remarks.IsMarked(line)) || (numbers > 0 && !IsUnits(line))
                || (isExact && (header.Separator == Cells.None
                    ? HasDecimal(line) && !header.IsCommented
                    : CellParser.StartsLikeNumber(line)));
            if (!isRow || (numbers == 0 && (IsRule(line) || IsDimensionless(line) || HasUnitOfTime(line, header))))
                continue;
            int score = 1 + (fitsWell ? 8 : 0) + (clean == values ? 4 : 0) + (isExact ? 2 : 0) + (header.IsCommented ? 0 : 1);
            if (score > bestScore || (score == bestScore && (header.Place != best!.Place || best.Separator != Cells.None)))
            {
                best = header;
                bestScore = score;
                Shift = shift;
            }
        }

        return best;
    }

    private static bool IsUnits(ReadOnlySpan<char> line) =>
        line.Contains("1/", StringComparison.Ordinal) && !CellParser.StartsLikeNumber(line);

    private bool HasUnitOfTime(ReadOnlySpan<char> line, Header header) =>
        header.TimeColumns is [int time] && Spans.OfUnit(_cells.Get(line, time).Trim("[]()").ToString()) is not null;

    /// <summary>Whether the line is only dashes, which directly under a header stand for "no unit".</summary>
    private bool IsDimensionless(ReadOnlySpan<char> line) =>
        line.Contains('-') && !line.ContainsAnyExcept(s_dashesAndSeparators) && !format.Missing.Contains("-");

    private static bool HasDecimal(ReadOnlySpan<char> line) =>
        line.IndexOfAny('.', '．') is > 0 and int point && line[(point - 1)..] is [char before, _, char after, ..] && char.IsDigit(before)
            && char.IsDigit(after);

    private static bool IsRule(ReadOnlySpan<char> line) =>
        line.Contains("----", StringComparison.Ordinal) || (line.Contains("---", StringComparison.Ordinal) && line.Contains('|'));

    private Header? FitWithoutHeader(ReadOnlySpan<char> line)
    {
        if (!format.HeaderIsOptional || _nearest is { IsCommented: false } || !CellParser.StartsLikeNumber(line.TrimStart()))
            return null;
        int most = 0;
        foreach (char separator in _separators)
        {
            if (_cells.Split(line, separator) && _cells.CountFilled(line) == wanted.Count)
                return new Header([.. wanted], wanted, format, lines.Place) { Separator = separator };
            most = Math.Max(most, _cells.Count);
        }

        throw lines.Place.Error($"the line has {Wording.Count(most, "value")}, but {wanted.Count} are needed: {Wording.List(wanted)}.");
    }
}
