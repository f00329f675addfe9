using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;

namespace MlDaFast.Files;

/// <summary>
/// The container of a saved model: named texts and named arrays, under a version and a checksum. docs/saved-models.md has the layout.
/// </summary>
internal sealed class SavedFile
{
    public const uint Version = 2;

    private const int HeadLength = 20;
    private const int BlockLength = 1 << 17;

    private enum Kind : byte
    {
        Text = 1,
        Array = 2,
    }

    /// <summary>A high byte and a line's end, so that a transfer in text mode is noticed.</summary>
    public static ReadOnlySpan<byte> Magic => [0x89, (byte)'M', (byte)'L', (byte)'D', (byte)'A', (byte)'\r', (byte)'\n', 0x1A];

    public OrderedDictionary<string, string> Texts { get; } = [];

    public Snapshot Arrays { get; } = new();

    /// <summary>Reads a stream that can seek. Nothing is interpreted until the checksum has passed.</summary>
    /// <exception cref="InvalidDataException">The message is a clause that says what is wrong with "it".</exception>
    public static SavedFile Read(Stream stream)
    {
        long end = Verify(stream);
        stream.Position = HeadLength;
        var file = new SavedFile();
        using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
        while (stream.Position < end)
        {
            Fits(1, 1);
            var kind = (Kind)reader.ReadByte();
            string name = ReadText();
            if (kind is not (Kind.Text or Kind.Array) || file.Texts.ContainsKey(name) || file.Arrays.Has(name))
                throw new InvalidDataException($"it is damaged: the entry '{Wording.Shorten(name)}' is repeated or of an unknown kind");
            if (kind == Kind.Text)
                file.Texts.Add(name, ReadText());
            else
                file.Arrays.Add(name, ReadArray());
        }

        return file;

        int Fits(long count, int size) =>
            count * size <= end - stream.Position && count <= Array.MaxLength
                ? (int)count
                : throw new InvalidDataException("it is damaged: an entry runs past the end");

        int ReadCount(int size)
        {
            Fits(1, sizeof(uint));
            return Fits(reader.ReadUInt32(), size);
        }

        string ReadText() => Encoding.UTF8.GetString(reader.ReadBytes(ReadCount(1)));

        double[] ReadArray()
        {
            var values = new double[ReadCount(sizeof(double))];
            for (long first = 0; first < values.Length; first += BlockLength)
                stream.ReadExactly(MemoryMarshal.AsBytes(Block(values, first)));
            return values;
        }
    }

    /// <summary>Reads one saved model from where any stream stands, and no further.</summary>
    /// <exception cref="InvalidDataException">The message is a clause that says what is wrong with "it".</exception>
    public static SavedFile ReadNext(Stream stream)
    {
        // The length is not trusted with memory: the copy grows only as bytes arrive.
        using var copy = new MemoryStream();
        var block = new byte[BlockLength];
        int count = stream.ReadAtLeast(block.AsSpan(0, HeadLength), HeadLength, throwOnEndOfStream: false);
        long length = count == HeadLength && block.StartsWith(Magic) ? BinaryPrimitives.ReadInt64LittleEndian(block.AsSpan(12)) : 0;
        if (length > Array.MaxLength)
            throw new InvalidDataException("it is damaged, or too large for a stream. Load a model of over 2 GB from a file");

        while (count > 0)
        {
            copy.Write(block, 0, count);
            count = copy.Length < length ? stream.Read(block, 0, (int)Math.Min(BlockLength, length - copy.Length)) : 0;
        }

        copy.Position = 0;
        return Read(copy);
    }

    public void Write(Stream stream)
    {
        var checksum = new Crc32();
        long length = HeadLength + sizeof(uint)
            + Texts.Sum(text => EntryLength(text.Key, Encoding.UTF8.GetByteCount(text.Value)))
            + Arrays.Arrays.Sum(array => EntryLength(array.Key, (long)sizeof(double) * array.Value.Length));
        Put(Magic);
        PutNumber(Version);
        PutNumber(length);
        foreach ((string name, string text) in Texts)
        {
            PutNumber(Kind.Text);
            PutText(name);
            PutText(text);
        }

        foreach ((string name, double[] values) in Arrays.Arrays)
        {
            PutNumber(Kind.Array);
            PutText(name);
            PutNumber(values.Length);
            for (long first = 0; first < values.Length; first += BlockLength)
                Put(MemoryMarshal.AsBytes(Block(values, first)));
        }

        PutNumber(checksum.GetCurrentHashAsUInt32());

        void Put(ReadOnlySpan<byte> bytes)
        {
            checksum.Append(bytes);
            stream.Write(bytes);
        }

        void PutNumber<T>(T number)
            where T : unmanaged => Put(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in number)));

        void PutText(string text)
        {
            PutNumber(Encoding.UTF8.GetByteCount(text));
            Put(Encoding.UTF8.GetBytes(text));
        }
    }

    private static long EntryLength(string name, long content) =>
        1 + sizeof(uint) + Encoding.UTF8.GetByteCount(name) + sizeof(uint) + content;

    /// <summary>Numbers are stored as they lie in memory, which the format fixes as little-endian.</summary>
    private static Span<double> Block(double[] values, long first) => BitConverter.IsLittleEndian
        ? values.AsSpan((int)first, (int)Math.Min(BlockLength, values.Length - first))
        : throw new PlatformNotSupportedException("Saved models need a little-endian machine.");

    /// <summary>Checks the magic, the version, the length and the checksum, and returns where the entries end.</summary>
    private static long Verify(Stream stream)
    {
        var block = new byte[BlockLength];
        int count = stream.ReadAtLeast(block.AsSpan(0, HeadLength), HeadLength, throwOnEndOfStream: false);
        if (!Magic.StartsWith(block.AsSpan(0, Math.Min(count, Magic.Length))))
            throw new InvalidDataException("it is not a saved model, or its start is damaged. 'mlda train' makes one");

        uint version = BinaryPrimitives.ReadUInt32LittleEndian(block.AsSpan(8));
        long length = BinaryPrimitives.ReadInt64LittleEndian(block.AsSpan(12));
        if (version > Version)
        {
            throw new InvalidDataException(
                $"it is in format version {version}, which is newer than this program's {Version}. Upgrade MlDaFast");
        }

        if (count < HeadLength || length > stream.Length)
        {
            throw new InvalidDataException(
                $"it is truncated, at {stream.Length} bytes{(count < HeadLength ? "" : $" of {length}")}. Copy it again");
        }

        if (version == 0 || length != stream.Length || length < HeadLength + sizeof(uint))
            throw new InvalidDataException("it is damaged: its version or its length is wrong. Copy it again");

        var checksum = new Crc32();
        long end = length - sizeof(uint);
        stream.Position = 0;
        while (stream.Position < end)
        {
            Span<byte> part = block.AsSpan(0, (int)Math.Min(BlockLength, end - stream.Position));
            stream.ReadExactly(part);
            checksum.Append(part);
        }

        stream.ReadExactly(block, 0, sizeof(uint));
        return BinaryPrimitives.ReadUInt32LittleEndian(block) == checksum.GetCurrentHashAsUInt32()
            ? end
            : throw new InvalidDataException("it is damaged: its checksum does not match. Copy it again, or train again");
    }
}
