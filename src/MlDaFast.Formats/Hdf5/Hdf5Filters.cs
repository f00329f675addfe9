using PureHDF.Filters;
using ZstdSharp;

namespace MlDaFast.Files;

/// <summary>The compressors of chunks that the library lacks, and that h5py and NetCDF offer by name.</summary>
internal static class Hdf5Filters
{
    private const ushort Lzf = 32000;
    private const ushort Zstd = 32015;

    // A checksum may have been added before the chunk was compressed.
    private const int Spare = 4;

    private delegate int Expander(ReadOnlySpan<byte> packed, Span<byte> plain);

    public static void Register()
    {
        H5Filter.Register(new ReadOnlyFilter(Lzf, "lzf", ExpandLzf));
        H5Filter.Register(new ReadOnlyFilter(Zstd, "zstd", ExpandZstd));
    }

    private static int ExpandZstd(ReadOnlySpan<byte> packed, Span<byte> plain)
    {
        using var zstd = new Decompressor();
        return zstd.Unwrap(packed, plain);
    }

    /// <summary>A control byte's top three bits are 0 for a run of literal bytes, or else the length of a copy from earlier on.</summary>
    private static int ExpandLzf(ReadOnlySpan<byte> packed, Span<byte> plain)
    {
        const int LongCopy = 7;
        int written = 0;
        for (int read = 0; read < packed.Length;)
        {
            int length = packed[read] >> 5;
            int low = packed[read++] & 31;
            if (length == 0)
            {
                packed.Slice(read, low + 1).CopyTo(plain[written..]);
                read += low + 1;
                written += low + 1;
                continue;
            }

            length += 2 + (length == LongCopy ? packed[read++] : 0);
            int distance = (low << 8) + packed[read++] + 1;
            for (int end = written + length; written < end; written++)
                plain[written] = plain[written - distance];
        }

        return written;
    }

    private sealed class ReadOnlyFilter(ushort id, string name, Expander expand) : IH5Filter
    {
        public ushort FilterId => id;

        public string Name => name;

        public Memory<byte> Filter(FilterInfo info)
        {
            if (!info.Flags.HasFlag(H5FilterFlags.Decompress))
                throw new NotSupportedException($"The filter {name} only reads.");
            var plain = new byte[info.ChunkSize + Spare];
            return plain.AsMemory(0, expand(info.Buffer.Span, plain));
        }

        public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) => [];
    }
}
