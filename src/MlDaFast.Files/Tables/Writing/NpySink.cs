using System.Runtime.InteropServices;

namespace MlDaFast.Files;

/// <summary>Writes a NumPy array of doubles. Its header holds the number of rows, so a pipe gets it all at the end.</summary>
internal sealed class NpySink : TableSink
{
    private readonly Stream _output;
    private readonly Stream _stream;
    private readonly int _columns;
    private readonly double[] _buffer = new double[1 << 13];
    private int _used;
    private long _cells;

    public NpySink(Stream output, int columns)
    {
        _output = output;
        _stream = output is { CanSeek: true, Position: 0 } ? output : CreateSpool();
        _columns = columns;
        NpyHeader.Write(_stream, 0, columns);
    }

    public override void Write(double value)
    {
        if (_used == _buffer.Length)
            Flush();
        _buffer[_used++] = value;
        _cells++;
    }

    public override void WriteText(string text, double number) => Write(number);

    public override void Flush()
    {
        _stream.Write(MemoryMarshal.AsBytes(_buffer.AsSpan(0, _used)));
        _used = 0;
        _stream.Flush();
    }

    public override void Complete()
    {
        Flush();
        _stream.Position = 0;
        NpyHeader.Write(_stream, _cells / _columns, _columns);
        if (_stream == _output)
            return;
        _stream.Position = 0;
        _stream.CopyTo(_output);
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && _stream != _output)
            _stream.Dispose();
        base.Dispose(disposing);
    }
}
