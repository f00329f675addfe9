using System.Globalization;
using csFastFloat;

namespace MlDaFast.Files;

/// <summary>Numbers as people and programs write them.</summary>
internal static class NumberText
{
    private const int LongestNumber = 400;
    private const int LongestFastNumber = 26;
    private const NumberStyles Style = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    /// <summary>The shortest text that reads back exactly, and that TOML takes as a float.</summary>
    public static string ToToml(double value)
    {
        string text = value.ToString(CultureInfo.InvariantCulture).Replace('E', 'e');
        return text.AsSpan().ContainsAny('.', 'e') ? text : $"{text}.0";
    }

    /// <summary>Reads a number with a decimal point, including Fortran's 1.5D+03 and 1.5-103 and a typographic minus.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        if (text.Length is 0 or > LongestNumber)
            return false;

        // The fast parser reads a prefix and is lax about endings, so it gets only what ends in a digit.
        if (text.Length <= LongestFastNumber && char.IsAsciiDigit(text[^1])
            && FastDoubleParser.TryParseDouble(text, out int used, out value)
            && used == text.Length)
        {
            return true;
        }

        return TryParseRespelled(text, out value);
    }

    private static bool TryParseRespelled(ReadOnlySpan<char> text, out double value)
    {
        Span<char> plain = stackalloc char[text.Length + 1];
        text.CopyTo(plain);
        plain.Replace('−', '-');
        plain.Replace('D', 'e');
        plain.Replace('d', 'e');
        if (text.Length > 5 && plain[^5] is '+' or '-' && char.IsAsciiDigit(plain[^6]) && plain.Contains('.'))
        {
            plain[^5..^1].CopyTo(plain[^4..]);
            plain[^5] = 'e';
        }
        else
        {
            plain = plain[..^1];
        }

        return double.TryParse(plain, Style, CultureInfo.InvariantCulture, out value);
    }
}
