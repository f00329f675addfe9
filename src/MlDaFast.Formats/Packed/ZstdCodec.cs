using ZstdSharp;

namespace MlDaFast.Files;

/// <summary>Any table, compressed with Zstandard.</summary>
internal sealed class ZstdCodec : TableCodec
{
    // The second is a frame to be skipped, with which parallel compressors begin.
    public override bool Recognises(ReadOnlySpan<byte> head) => head is [0x28, 0xB5, 0x2F, 0xFD, ..] or [0x50, 0x2A, 0x4D, 0x18, ..];

    public override TableSource Open(Stream stream, TableRequest request)
    {
        using var zstd = new DecompressionStream(stream, checkEndOfStream: true, leaveOpen: true);
        return TableSource.FromStream(new Damage(request, "zstd file").Guard(() => request.Unpack(zstd)), request.Name);
    }
}
