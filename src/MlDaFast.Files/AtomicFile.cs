using System.Collections.Concurrent;

namespace MlDaFast.Files;

/// <summary>
/// A file that appears whole or not at all. It is written beside its destination, and takes that name on <see cref="Commit"/>.
/// Creating it early shows whether the place is writable before long work starts.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    private static readonly ConcurrentDictionary<string, bool> s_unfinished = new();

    private readonly FileStream _stream;
    private readonly string _destination;
    private readonly string? _temporary;

    /// <exception cref="IOException">The file cannot be written.</exception>
    public AtomicFile(string path)
    {
        try
        {
            if (Directory.Exists(path))
                throw new IOException("it is a folder. Name a file in it");
            _destination = Path.GetFullPath(path);
            if (OpenIfNotRegular(_destination) is { } device)
            {
                _stream = device;
                return;
            }

            _destination = Resolve(path);
            _temporary = Path.Combine(Path.GetDirectoryName(_destination)!, $".mlda-{Path.GetRandomFileName()}.part");
            s_unfinished[_temporary] = true;
            _stream = new FileStream(_temporary, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 1 << 16);
            if (!OperatingSystem.IsWindows() && File.Exists(_destination))
                File.SetUnixFileMode(_stream.SafeFileHandle, File.GetUnixFileMode(_destination));
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = exception switch
            {
                DirectoryNotFoundException or FileNotFoundException => "its folder does not exist",
                UnauthorizedAccessException => "permission is denied",
                _ => exception.Message.TrimEnd('.'),
            };
            throw new IOException($"Cannot write '{path}': {cause}.", exception);
        }
    }

    public Stream Stream => _stream;

    /// <summary>The full path of the file that <paramref name="path"/> names, through any symbolic link.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(Path.TrimEndingDirectorySeparator(path));
        if (file.DirectoryName is { } folder)
            file = new FileInfo(Path.Combine(Resolve(folder), file.Name));
        return file.LinkTarget is null ? file.FullName : Resolve(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    /// <summary>Removes every unfinished file, for a process that is about to end without unwinding.</summary>
    public static void DiscardAll()
    {
        foreach (string temporary in s_unfinished.Keys)
            File.Delete(temporary);
    }

    public void Commit()
    {
        _stream.Flush(flushToDisk: _temporary is not null);
        _stream.Dispose();
        if (_temporary is not null)
            File.Move(_temporary, _destination, overwrite: true);
    }

    public void Dispose()
    {
        if (_temporary is not null && s_unfinished.TryRemove(_temporary, out _))
            File.Delete(_temporary);
        try
        {
            _stream.Dispose();
        }
        catch (IOException)
        {
            // The bytes that could not be flushed were being discarded anyway.
        }
    }

    /// <summary>Opens a device or a pipe, such as /dev/null, which must be written in place: a rename would replace it.</summary>
    private static FileStream? OpenIfNotRegular(string path)
    {
        if (!File.Exists(path))
            return null;
        var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, 1 << 16);
        if (!stream.CanSeek || (Path.GetDirectoryName(path) is "/dev" or "/dev/fd"))
        {
            if (stream.CanSeek)
                stream.Seek(0, SeekOrigin.End);
            return stream;
        }

        stream.Dispose();
        return null;
    }
}
