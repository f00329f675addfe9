using System.Buffers;
using System.Globalization;
using System.Text;

namespace MlDaFast.Files;

/// <summary>Writes CSV whose numbers read back exactly, and whose text stays text.</summary>
internal sealed class CsvSink : TableSink
{
    private const int LongestNumber = 32;

    // A header must not suggest another separator, or a comment. Under it, only the start of a line can mislead.
    private static readonly SearchValues<char> s_quotedInHeader = SearchValues.Create(",;|\"#%!/\t\r\n ");
    private static readonly SearchValues<char> s_quotedInRow = SearchValues.Create(",\"#\t\r\n");

    private readonly Stream _stream;
    private readonly int _columns;
    private readonly byte[] _buffer = new byte[1 << 16];
    private int _used;
    private int _column;

    public CsvSink(Stream stream, IReadOnlyList<string> columns)
    {
        _stream = stream;
        _columns = columns.Count;
        _stream.Write(Encoding.UTF8.GetBytes($"{string.Join(',', columns.Select(name => AsText(name, s_quotedInHeader)))}\n"));
    }

    public override void Write(double value)
    {
        value.TryFormat(Room(), out int length, default, CultureInfo.InvariantCulture);
        _used += length;
        EndCell();
    }

    public override void WriteText(string text, double number)
    {
        foreach (Rune letter in (NumberText.TryParse(text, out _) ? text : AsText(text, s_quotedInRow)).EnumerateRunes())
        {
            int length = letter.EncodeToUtf8(Room());
            _used += length;
        }

        Room();
        EndCell();
    }

    public override void Flush()
    {
        _stream.Write(_buffer, 0, _used);
        _used = 0;
        _stream.Flush();
    }

    /// <summary>Quotes text where needed. A spreadsheet would run text that starts like a formula, so that gets an apostrophe.</summary>
    private static string AsText(string text, SearchValues<char> quoted)
    {
        text = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;
        return text.AsSpan().ContainsAny(quoted) || Remarks.IsMarked(text) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }

    private Span<byte> Room()
    {
        if (_buffer.Length - _used < LongestNumber)
            Flush();
        return _buffer.AsSpan(_used);
    }

    private void EndCell()
    {
        _column = _column + 1 == _columns ? 0 : _column + 1;
        _buffer[_used++] = (byte)(_column == 0 ? '\n' : ',');
    }
}
