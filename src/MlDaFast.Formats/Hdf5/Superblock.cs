namespace MlDaFast.Files;

/// <summary>The start of an HDF5 file, which says how long the file should be.</summary>
internal static class Superblock
{
    private const int LastStart = 2048;
    private const int MostBytes = 64;

    private static ReadOnlySpan<byte> Mark => [0x89, (byte)'H', (byte)'D', (byte)'F'];

    /// <summary>Where it starts, which may be after a block of the user's; -1 if it is not there.</summary>
    public static int Find(ReadOnlySpan<byte> head)
    {
        for (int start = 0; start <= Math.Min(head.Length, LastStart); start = Math.Max(512, 2 * start))
        {
            if (head[start..].StartsWith(Mark))
                return start;
        }

        return -1;
    }

    /// <summary>The library would read what is cut off as zeros, or fail only when it got there.</summary>
    public static bool IsCutShort(Stream stream)
    {
        var head = new byte[LastStart + MostBytes];
        stream.Position = 0;
        int length = stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        int start = Find(head.AsSpan(0, length));
        if (start < 0 || length - start < MostBytes)
            return true;

        // The address of the end is the third, after fields that depend on the version.
        ReadOnlySpan<byte> block = head.AsSpan(start);
        (int size, int firstAddress) = block[8] switch
        {
            0 => (block[13], 24),
            1 => (block[13], 28),
            _ => (block[9], 12),
        };
        return size is 2 or 4 or 8
            && new NumberType(NumberKind.Unsigned, size, false).Decode(block[(firstAddress + 2 * size)..]) > stream.Length;
    }
}
