using System.Text;

namespace MlDaFast.Files;

/// <summary>Reads lines into one reused buffer. It never waits for more than a line, so it serves a live pipe too.</summary>
internal sealed class LineReader
{
    public const int MostLinesInCell = 100;

    private const int BlockLength = 1 << 15;

    private readonly Stream _stream;
    private readonly string _source;
    private readonly Decoder _decoder;
    private readonly byte[] _bytes = new byte[BlockLength];
    private char[] _chars = new char[2 * BlockLength];
    private readonly Stack<string> _putBack = [];
    private int _start;
    private int _end;
    private int _number;
    private bool _followsReturn;

    /// <param name="stream">The text.</param>
    /// <param name="head">Its first bytes, which were already taken from the stream.</param>
    /// <param name="source">Its name in messages.</param>
    /// <param name="codePage">The encoding of a file that has no mark.</param>
    public LineReader(Stream stream, ReadOnlySpan<byte> head, string source, Encoding? codePage)
    {
        _stream = stream;
        _source = source;
        _decoder = TextInput.Detect(head, codePage, out int markLength).GetDecoder();
        _end = _decoder.GetChars(head[markLength..], _chars, flush: false);
    }

    /// <summary>The place of the last line read.</summary>
    public Place Place => new(_source, _number);

    /// <summary>Gives the next line, which stays valid until the next call.</summary>
    public bool TryRead(out ReadOnlySpan<char> line)
    {
        if (_putBack.TryPop(out string? again))
        {
            line = again;
            _number++;
            return true;
        }

        // Text-mode copies turn \r\n into \r\r\n, which is still one line's end.
        if (_followsReturn && Peek(0) == '\n')
            _start++;
        else if (_followsReturn && Peek(0) == '\r' && Peek(1) == '\n')
            _start += 2;

        int length = 0;
        int found;
        while ((found = _chars.AsSpan(_start + length, _end - _start - length).IndexOfAny('\n', '\r')) < 0)
        {
            length = _end - _start;
            if (!Fill())
                break;
        }

        length += Math.Max(found, 0);
        _followsReturn = found >= 0 && _chars[_start + length] == '\r';
        line = _chars.AsSpan(_start, length).Trim("\uFEFF\u001A\0");
        _start += found < 0 ? length : length + 1;
        bool isLine = found >= 0 || length > 0;
        _number += isLine ? 1 : 0;
        return isLine;
    }

    /// <summary>The last line with those that its open quotation runs through; or alone, if the mark is never closed.</summary>
    public string JoinQuoted(string opening)
    {
        List<string> later = [];
        while (later.Count < MostLinesInCell && TryRead(out ReadOnlySpan<char> line))
        {
            later.Add(line.ToString());
            if (line.Count('"') % 2 == 1)
                return $"{opening}\n{string.Join('\n', later)}";
        }

        _number -= later.Count;
        later.Reverse();
        later.ForEach(_putBack.Push);
        return opening;
    }

    private char Peek(int offset)
    {
        while (_start + offset >= _end)
        {
            if (!Fill())
                return '\0';
        }

        return _chars[_start + offset];
    }

    private bool Fill()
    {
        int kept = _end - _start;
        if (kept > Limits.LineLength)
            throw new Place(_source, _number + 1).Error($"the line is longer than {Limits.LineLength} characters. Is this a table?");
        if (_chars.Length - _end < BlockLength + 8)
        {
            // A line is held several times over while its header is looked for.
            if (kept > BlockLength)
                Limits.RequireMemory(4.0 * kept, $"Line {_number + 1} of {_source}", "Is this a table?");
            char[] room = _chars.Length - kept < BlockLength + 8 ? new char[2 * _chars.Length] : _chars;
            _chars.AsSpan(_start, kept).CopyTo(room);
            _chars = room;
            _start = 0;
            _end = kept;
        }

        int count = _stream.Read(_bytes);
        int decoded = _decoder.GetChars(_bytes.AsSpan(0, count), _chars.AsSpan(_end), flush: count == 0);
        _end += decoded;
        return count + decoded > 0;
    }
}
