using System.Buffers;

namespace MlDaFast.Files;

/// <summary>Reads the numbers of one table, and watches that they agree on what a comma means.</summary>
internal sealed class CellParser(TableFormat format, char separator, Action<string>? warn)
{
    private const string DecimalAdvice = "Say which is the decimal mark with data.decimal = \",\" or \".\".";
    private const int LongestNumber = 100;

    private static readonly SearchValues<char> s_marks = SearchValues.Create(".,' \u00A0\u202F\u2009’_");

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> s_missing = new HashSet<string>(
        StringComparer.OrdinalIgnoreCase)
    {
        "", "NaN", "-NaN", "+NaN", "NaN(ind)", "-NaN(ind)", "1.#QNAN", "-1.#IND", "1.#INF", "-1.#INF",
        "Inf", "+Inf", "-Inf", "Infinity", "+Infinity", "-Infinity", "∞", "-∞",
        "NA", "N/A", "N.A.", "<NA>", "NaT", "null", "(null)", "None", "nil", "missing", "\\N", "-", "--", "---", "–", "—", "?", ".",
        "#N/A", "#NA", "#NV", "#N/B", "#N/D", "#I/T", "#Н/Д", "#GETTING_DATA", "#NUM!", "#VALUE!", "#DIV/0!", "#NULL!", "#REF!",
    }.GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly double[] _missingNumbers =
        [.. format.Missing.Select(text => NumberText.TryParse(text, out double number) ? number : double.NaN)];
    private (string Text, Place Place)? _firstPoint;
    private (string Text, Place Place)? _firstComma;
    private bool _warnedOfSentinel;

    // Spreadsheets separate with semicolons because their commas are decimal.
    private bool _commaIsCertain = separator == ';' || format.FallbackDecimal == ',';

    /// <summary>Whether a cell is a usual spelling of a missing value. Fortran fills a field that is too narrow with stars.</summary>
    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        s_missing.Contains(cell) || !cell.ContainsAnyExcept('*') || IsSpreadsheetError(cell);

    public static bool StartsLikeNumber(ReadOnlySpan<char> cell) => cell.TrimStart("+-−.,") is [>= '0' and <= '9', ..];

    /// <summary>Reads a number, or NaN for a missing value.</summary>
    /// <returns>False if the cell is neither.</returns>
    public bool TryParse(ReadOnlySpan<char> cell, Place place, out double value)
    {
        if (format.Decimal != ',' && NumberText.TryParse(cell, out value))
        {
            if (_firstPoint is null && cell.Contains('.'))
                NoteMark('.', cell, place);
        }
        else if (IsMissing(cell) || IsDeclaredMissing(cell))
        {
            value = double.NaN;
        }
        else if (!TryParseMarked(cell, place, out value))
        {
            return false;
        }

        value = Screen(value, place);
        return true;
    }

    /// <summary>A number, or NaN if it stands for a missing value.</summary>
    public double Screen(double value, Place place)
    {
        if (!double.IsFinite(value) || (_missingNumbers.Length > 0 && _missingNumbers.Contains(value)))
            return double.NaN;
        if (value is -999 or -9999 or -999.9 or -999.99 or -99999 && !_warnedOfSentinel)
        {
            _warnedOfSentinel = true;
            warn?.Invoke(FormattableString.Invariant(
                $"{place}: {value} is read as a number. If it marks a missing value, list it in data.missing."));
        }

        return value;
    }

    public static InvalidDataException NotANumber(ReadOnlySpan<char> cell, string column, Place place) => place.Error(
        $"'{Wording.Shorten(cell.ToString())}' in column '{column}' is not a number. Correct it, or list it in data.missing."
        + (Remarks.IsMarked(cell) ? " If the line is a remark, put a space after its mark." : ""));

    /// <summary>Refuses a table whose commas so far could all separate thousands just as well.</summary>
    public void RequireCertainty()
    {
        if (_firstComma is var (text, place) && !_commaIsCertain)
            throw place.Error($"the comma in '{text}' could be a decimal mark or could separate thousands. {DecimalAdvice}");
    }

    /// <summary>An error in any language, such as #NAME?, #WERT! or Err:502, or the hashes that fill a cell which is too narrow.</summary>
    private static bool IsSpreadsheetError(ReadOnlySpan<char> cell)
    {
        if (cell.StartsWith("Err:") || cell is ['#', '#', '#', ..])
            return !cell.ContainsAnyExcept('#') || (cell[0] == 'E' && !cell["Err:".Length..].ContainsAnyExceptInRange('0', '9'));
        if (cell is not ['#', not ' ', .., '!' or '?'])
            return false;
        foreach (char letter in cell)
        {
            if (char.IsLower(letter))
                return false;
        }

        return true;
    }

    /// <summary>Whether the marks in a whole number stand before each group of three digits.</summary>
    private static bool IsGrouped(ReadOnlySpan<char> whole)
    {
        whole = whole.TrimStart("+-−");
        for (int i = 0; i < whole.Length; i++)
        {
            if ((whole.Length - i) % 4 == 0 ? !s_marks.Contains(whole[i]) : !char.IsAsciiDigit(whole[i]))
                return false;
        }

        return whole is [>= '1' and <= '9', _, _, _, _, ..];
    }

    private bool IsDeclaredMissing(ReadOnlySpan<char> cell)
    {
        foreach (string spelling in format.Missing)
        {
            if (cell.Equals(spelling, StringComparison.OrdinalIgnoreCase))
                return true;
        }

        return false;
    }

    private bool TryParseMarked(ReadOnlySpan<char> cell, Place place, out double value)
    {
        value = 0;
        int last = cell.LastIndexOfAny('.', ',');
        char mark = format.Decimal ?? (last < 0 || cell.Count(cell[last]) > 1 ? '\0' : cell[last]);
        int point = cell.IndexOf(mark) is >= 0 and int found ? found : cell.Length;
        if (cell.Length > LongestNumber || (cell[..point].ContainsAny(s_marks) && !IsGrouped(cell[..point])))
            return false;

        Span<char> plain = stackalloc char[cell.Length];
        int length = 0;
        for (int i = 0; i < cell.Length; i++)
        {
            if (i >= point || !s_marks.Contains(cell[i]))
                plain[length++] = i == point ? '.' : cell[i];
        }

        // Several commas with no point are more likely to be several cells than thousands.
        if ((mark == '\0' && last >= 0) || !NumberText.TryParse(plain[..length], out value))
            return false;
        if (mark != '\0')
            NoteMark(mark, cell, place);
        _commaIsCertain |= mark == ',' && (point != cell.IndexOfAny(s_marks) || !IsGrouped(cell));
        return true;
    }

    private void NoteMark(char mark, ReadOnlySpan<char> cell, Place place)
    {
        if (format.Decimal is not null)
            return;
        if ((mark == '.' ? _firstComma : _firstPoint) is var (text, earlier))
            throw place.Error($"'{cell}' seems to have another decimal mark than '{text}' on line {earlier.Line}. {DecimalAdvice}");
        if (mark == '.')
            _firstPoint ??= (cell.ToString(), place);
        else
            _firstComma ??= (cell.ToString(), place);
    }
}
