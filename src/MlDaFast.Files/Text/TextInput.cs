using System.Text;

namespace MlDaFast.Files;

/// <summary>Opens users' files, and decodes their text however it was saved.</summary>
internal static class TextInput
{
    private const int HeadLength = 4;

    /// <exception cref="IOException">The file cannot be read; the message names it.</exception>
    public static FileStream Open(string path)
    {
        try
        {
            return UnlockedFile.Open(path, FileAccess.Read);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = exception switch
            {
                _ when Directory.Exists(path) => "it is a folder",
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "there is no such file",
                UnauthorizedAccessException => "permission is denied",
                _ => exception.Message.TrimEnd('.'),
            };
            throw new IOException($"Cannot read '{path}': {cause}.", exception);
        }
    }

    /// <summary>The encoding that a file's first bytes show, by a byte-order mark or by the zeros of wide characters.</summary>
    /// <param name="head">The first bytes; four are enough.</param>
    /// <param name="codePage">What bytes that are not UTF-8 mean.</param>
    /// <param name="markLength">The bytes to skip.</param>
    public static Encoding Detect(ReadOnlySpan<byte> head, Encoding? codePage, out int markLength)
    {
        (Encoding? encoding, markLength) = head[..Math.Min(head.Length, HeadLength)] switch
        {
            [0xFF, 0xFE, 0, 0] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
            [not 0, 0, 0, 0] => (Encoding.UTF32, 0),
            [not 0, 0, ..] or [_, _, not 0, 0] => (Encoding.Unicode, 0),
            [0, not 0, ..] or [_, _, 0, not 0] => (Encoding.BigEndianUnicode, 0),
            _ => (codePage, 0),
        };
        return encoding ?? Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new WesternFallback());
    }

    /// <summary>An encoding by its name, such as <c>windows-1251</c> or <c>shift_jis</c>, or null.</summary>
    public static Encoding? Named(string name) =>
        CodePagesEncodingProvider.Instance.GetEncoding(name)
        ?? (name.ToUpperInvariant() switch
        {
            "UTF-8" or "UTF8" => Encoding.UTF8,
            "UTF-16" or "UTF-16LE" => Encoding.Unicode,
            "UTF-16BE" => Encoding.BigEndianUnicode,
            "LATIN1" or "LATIN-1" or "ISO-8859-1" or "ASCII" => Encoding.Latin1,
            _ => null,
        });

    /// <summary>Reads bytes that are not UTF-8 as Windows-1252. Numbers and ASCII names are the same in every legacy code page.</summary>
    private sealed class WesternFallback : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer();

        private sealed class Buffer : DecoderFallbackBuffer
        {
            private string _text = "";
            private int _next;

            public override int Remaining => _text.Length - _next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                _text = CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytesUnknown);
                _next = 0;
                return true;
            }

            public override char GetNextChar() => Remaining > 0 ? _text[_next++] : '\0';

            public override bool MovePrevious()
            {
                if (_next == 0)
                    return false;
                _next--;
                return true;
            }
        }
    }
}
