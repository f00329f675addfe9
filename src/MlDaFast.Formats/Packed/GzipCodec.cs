using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace MlDaFast.Files;

/// <summary>Any table, compressed with gzip.</summary>
internal sealed class GzipCodec : TableCodec
{
    private const int ShortestFile = 20;

    public override bool Recognises(ReadOnlySpan<byte> head) => head is [0x1F, 0x8B, ..];

    public override TableSource Open(Stream stream, TableRequest request)
    {
        var damage = new Damage(request, "gzip file");
        using var gzip = new GZipStream(stream, CompressionMode.Decompress, leaveOpen: true);
        Stream content = damage.Guard(() => request.Unpack(gzip));
        return EndsWithItsChecksum(stream, content) ? TableSource.FromStream(content, request.Name) : throw damage.CutShort();
    }

    /// <summary>
    /// The framework takes a truncated stream for a whole one, so the last member's length and checksum are compared here.
    /// </summary>
    private static bool EndsWithItsChecksum(Stream packed, Stream content)
    {
        if (packed.Length < ShortestFile)
            return false;
        Span<byte> end = stackalloc byte[12];
        packed.Position = packed.Length - end.Length;
        packed.ReadExactly(end);
        uint checksum = BinaryPrimitives.ReadUInt32LittleEndian(end[4..]);
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(end[8..]);

        // A file that a crash has left ends in zeros, but an empty member has a block before them.
        if (length > content.Length || !end.ContainsAnyExcept((byte)0))
            return false;

        // The length is kept only modulo 4 GB.
        content.Position = length == (uint)content.Length ? 0 : content.Length - length;
        var crc = new Crc32();
        crc.Append(content);
        content.Position = 0;
        return crc.GetCurrentHashAsUInt32() == checksum;
    }
}
