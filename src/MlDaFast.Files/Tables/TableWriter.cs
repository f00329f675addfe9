using System.Buffers;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace MlDaFast.Files;

/// <summary>Streams rows to CSV whose numbers read back exactly, or to <c>.npy</c> if the path ends so.</summary>
internal sealed class TableWriter : IDisposable
{
    private const int LongestCell = 32;

    private static readonly SearchValues<char> s_needQuotes = SearchValues.Create(",;|\"#%!/\t\r\n ");
    private static readonly SearchValues<char> s_needQuotesFirst = SearchValues.Create(",\"#%!\r\n");
    private static readonly SearchValues<char> s_needQuotesLater = SearchValues.Create(",\"#\r\n");

    private readonly AtomicFile? _file;
    private readonly Stream _stream;
    private readonly bool _isNpy;
    private readonly int _columns;
    private readonly byte[] _buffer = new byte[1 << 16];
    private readonly Dictionary<string, int> _ordinals = [];
    private int _used;
    private int _column;

    /// <summary>Writes a file, which appears on <see cref="Commit"/>.</summary>
    /// <exception cref="IOException">It cannot be written.</exception>
    public TableWriter(string path, IReadOnlyList<string> columns, Model? model = null)
        : this(new AtomicFile(path), path.EndsWith(".npy", StringComparison.OrdinalIgnoreCase), columns)
    {
    }

    /// <summary>Writes CSV to a stream that the caller owns.</summary>
    public TableWriter(Stream stream, IReadOnlyList<string> columns)
    {
        (_stream, _columns) = (stream, columns.Count);
        WriteHeader(columns);
    }

    private TableWriter(AtomicFile file, bool isNpy, IReadOnlyList<string> columns)
    {
        (_file, _stream, _isNpy, _columns) = (file, file.Stream, isNpy, columns.Count);
        if (isNpy)
            NpyHeader.Write(_stream, 0, _columns);
        else
            WriteHeader(columns);
    }

    public long Rows { get; private set; }

    /// <summary>Writes the next cell. A row ends when its cells are all there.</summary>
    public void Write(double value)
    {
        Span<byte> room = Room();
        int length = sizeof(double);
        if (_isNpy)
            MemoryMarshal.Write(room, in value);
        else
            value.TryFormat(room, out length, default, CultureInfo.InvariantCulture);
        EndCell(length);
    }

    public void Write(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
            Write(value);
    }

    /// <summary>Writes a short word of our own, or its number where only numbers fit.</summary>
    public void Write(string word, int number)
    {
        if (_isNpy)
            Write(number);
        else
            EndCell(Encoding.UTF8.GetBytes(word, Room()));
    }

    /// <summary>
    /// Writes a user's text, such as a time or the name of a run. Where only numbers fit, a date is its seconds since 1970, and other
    /// text is numbered from 1 as it first appears.
    /// </summary>
    public void WriteText(string text)
    {
        if (_isNpy)
        {
            Moment moment = Moment.Parse(text, format: null);
            if (!moment.IsValid)
                _ordinals.TryAdd(text, _ordinals.Count + 1);
            Write(moment.IsValid ? moment.Read(dayFirst: double.IsNaN(moment.MonthFirst)) : _ordinals[text]);
            return;
        }

        string cell = NumberText.TryParse(text, out _) ? text : AsText(text, _column == 0 ? s_needQuotesFirst : s_needQuotesLater);
        foreach (Rune letter in cell.EnumerateRunes())
        {
            int length = letter.EncodeToUtf8(Room());
            _used += length;
        }

        Room();
        EndCell(0);
    }

    public void Flush()
    {
        _stream.Write(_buffer, 0, _used);
        _used = 0;
        _stream.Flush();
    }

    public void Commit()
    {
        Flush();
        if (_isNpy)
        {
            _stream.Position = 0;
            NpyHeader.Write(_stream, Rows, _columns);
        }

        _file?.Commit();
    }

    public void Dispose() => _file?.Dispose();

    /// <summary>Quotes a name where needed. A spreadsheet would run one that starts like a formula, so that gets an apostrophe.</summary>
    private static string AsText(string name, SearchValues<char> needQuotes)
    {
        name = name is ['=' or '+' or '-' or '@', ..] ? $"'{name}" : name;
        return name.AsSpan().ContainsAny(needQuotes) ? $"\"{name.Replace("\"", "\"\"")}\"" : name;
    }

    private void WriteHeader(IReadOnlyList<string> columns) =>
        _stream.Write(Encoding.UTF8.GetBytes($"{string.Join(',', columns.Select(name => AsText(name, s_needQuotes)))}\n"));

    private Span<byte> Room()
    {
        if (_buffer.Length - _used < LongestCell)
            Flush();
        return _buffer.AsSpan(_used);
    }

    private void EndCell(int length)
    {
        _used += length;
        bool endsRow = ++_column == _columns;
        if (!_isNpy)
            _buffer[_used++] = (byte)(endsRow ? '\n' : ',');
        if (endsRow)
            (_column, Rows) = (0, Rows + 1);
    }
}
