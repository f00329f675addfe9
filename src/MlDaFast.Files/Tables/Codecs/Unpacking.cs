namespace MlDaFast.Files;

/// <summary>Bounds what one file unpacks to, through all its layers, so that a small file cannot fill the memory or the disk.</summary>
/// <param name="name">The file.</param>
/// <param name="length">Its own bytes.</param>
/// <param name="givenLimit">The limit that the problem sets, in megabytes.</param>
internal sealed class Unpacking(string name, long length, double? givenLimit)
{
    private const double Megabyte = 1 << 20;

    // Measurements pack to a tenth or so of their size. Only long repeats pack this far, and a small file of those is harmless.
    private const double MostRatio = 200;
    private const double LeastLimit = 256 * Megabyte;

    private const long MostInMemory = 32 << 20;

    private readonly double _limit = givenLimit * Megabyte ?? Math.Max(LeastLimit, MostRatio * length);
    private double _used;

    public bool IsSpent => _used > _limit;

    /// <summary>All of a pipe as a stream that can seek.</summary>
    public static Stream Spool(ReadOnlySpan<byte> head, Stream rest) => Copy(head, rest, MostInMemory, charge: null);

    /// <exception cref="InvalidDataException">The limit is passed.</exception>
    public void Charge(double bytes)
    {
        _used += bytes;
        if (IsSpent)
        {
            throw new Place(name).Error(FormattableString.Invariant(
                $"it would unpack to more than the limit of {_limit / Megabyte:0.#} MB. If you trust it, raise data.unpack_limit."));
        }
    }

    public Stream Unpack(Stream stream) => Copy([], stream, MostInMemory - _used, Charge);

    private static Stream Copy(ReadOnlySpan<byte> head, Stream rest, double mostInMemory, Action<double>? charge)
    {
        Stream copy = new MemoryStream();
        try
        {
            copy.Write(head);
            var block = new byte[1 << 16];
            for (int count; (count = rest.Read(block)) > 0;)
            {
                charge?.Invoke(count);
                if (copy is MemoryStream memory && memory.Length > mostInMemory)
                {
                    copy = TemporaryFile();
                    memory.WriteTo(copy);
                }

                copy.Write(block, 0, count);
            }

            copy.Position = 0;
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    /// <summary>A file that only this user can read, and that goes when it is closed.</summary>
    public static FileStream TemporaryFile()
    {
        string path = Path.GetTempFileName();
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, 1 << 16, FileOptions.DeleteOnClose);

        // Where an open file can lose its name, even a kill leaves nothing behind.
        if (!OperatingSystem.IsWindows())
            File.Delete(path);
        return file;
    }
}
