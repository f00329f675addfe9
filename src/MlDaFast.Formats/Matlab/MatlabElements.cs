namespace MlDaFast.Files;

/// <summary>A part of a MATLAB file: what its bytes are, and where they lie.</summary>
internal readonly record struct MatlabElement(int Code, long Start, long Length);

/// <summary>Steps through the tagged parts in a range of a MATLAB file, none of which may reach beyond it.</summary>
internal sealed class MatlabElements(Stream stream, long start, long end, bool isBigEndian, Damage damage)
{
    public const int Matrix = 14;
    public const int Compressed = 15;
    public const int Utf8 = 16;

    private const int TagBytes = 8;

    private long _position = start;

    public Stream Stream => stream;

    public bool HasMore => _position < end;

    public MatlabElement Next()
    {
        if (end - _position < TagBytes)
            throw damage.CutShort();
        Span<byte> tag = stackalloc byte[TagBytes];
        stream.Position = _position;
        stream.ReadExactly(tag);
        var word = new NumberType(NumberKind.Unsigned, 4, isBigEndian);
        uint first = (uint)word.Decode(tag);

        // Up to four bytes share their tag's eight.
        bool isSmall = first > ushort.MaxValue;
        MatlabElement element = isSmall
            ? new((int)(first & ushort.MaxValue), _position + 4, first >> 16)
            : new((int)first, _position + TagBytes, (long)word.Decode(tag[4..]));
        if (element.Length > (isSmall ? 4 : end - element.Start))
            throw damage.CutShort();
        _position += TagBytes + (isSmall ? 0 : element.Code == Compressed ? element.Length : (element.Length + 7) & ~7L);
        return element;
    }

    public MatlabElements Within(MatlabElement element) => new(stream, element.Start, element.Start + element.Length, isBigEndian, damage);

    public byte[] Bytes(MatlabElement element)
    {
        var bytes = new byte[element.Length <= Array.MaxLength ? element.Length : throw damage.Found("a name or a text is too long")];
        stream.Position = element.Start;
        stream.ReadExactly(bytes);
        return bytes;
    }

    public double[] Numbers(MatlabElement element) => TypeOf(element).DecodeAll(Bytes(element));

    public NumberType TypeOf(MatlabElement element) => element.Code switch
    {
        1 => new(NumberKind.Signed, 1, isBigEndian),
        2 or Utf8 => new(NumberKind.Unsigned, 1, isBigEndian),
        3 => new(NumberKind.Signed, 2, isBigEndian),
        4 or 17 => new(NumberKind.Unsigned, 2, isBigEndian),
        5 => new(NumberKind.Signed, 4, isBigEndian),
        6 or 18 => new(NumberKind.Unsigned, 4, isBigEndian),
        7 => new(NumberKind.Float, 4, isBigEndian),
        9 => new(NumberKind.Float, 8, isBigEndian),
        12 => new(NumberKind.Signed, 8, isBigEndian),
        13 => new(NumberKind.Unsigned, 8, isBigEndian),
        _ => throw damage.Found($"there is no type of number {element.Code}"),
    };
}
