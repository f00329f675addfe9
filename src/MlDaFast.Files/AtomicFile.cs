namespace MlDaFast.Files;

/// <summary>
/// A file that appears whole or not at all. It is written beside its destination, and takes that name on <see cref="Commit"/>.
/// Creating it early shows whether the place is writable before long work starts.
/// A destination that no rename can replace (a device, a pipe, an open descriptor or a mounted file) is written in place.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    private const int BufferLength = 1 << 16;

    // Held throughout a commit, so that a signal cannot end the process halfway through copying over a file.
    private static readonly Lock s_lock = new();
    private static readonly HashSet<string> s_unfinished = [];

    private readonly string _path;
    private readonly string _destination;
    private readonly Stream? _device;
    private readonly FileStream? _draft;
    private readonly bool _isMounted;

    /// <exception cref="IOException">The file cannot be written.</exception>
    public AtomicFile(string path)
    {
        _path = path;
        try
        {
            _device = OpenIfNotRegular(path);
            _destination = _device is null ? Resolve(path) : path;
            _isMounted = _device is null && FileStatus.Of(path) is { IsMounted: true };
            if (_device is null)
                _draft = _isMounted ? CreateDraft(Path.GetTempPath(), isPrivate: true) : CreateDraftBeside(_destination);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw CannotWrite(path, exception);
        }

        Stream = _draft ?? (Stream)new BufferedStream(_device!, BufferLength);
    }

    public Stream Stream { get; }

    /// <summary>The full path of the file that <paramref name="path"/> names, through any symbolic link.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(Path.TrimEndingDirectorySeparator(path));
        if (file.DirectoryName is { } folder)
            file = new FileInfo(Path.Combine(Resolve(folder), file.Name));

        return file.LinkTarget is null ? file.FullName : Resolve(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    /// <summary>Opens a file that others read as it grows, which therefore cannot be atomic.</summary>
    /// <exception cref="IOException">It cannot be written.</exception>
    public static Stream OpenInPlace(string path)
    {
        try
        {
            return OpenIfNotRegular(path) ?? new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw CannotWrite(path, exception);
        }
    }

    /// <summary>Removes every unfinished file, for a process that is about to end without unwinding.</summary>
    public static void DiscardAll()
    {
        lock (s_lock)
        {
            foreach (string draft in s_unfinished)
                File.Delete(draft);
        }
    }

    /// <exception cref="IOException">The file could not be completed. If only its name could not be taken, it is kept.</exception>
    public void Commit()
    {
        if (_device is not null)
        {
            Stream.Flush();
            _device.Dispose();
            return;
        }

        _draft!.Flush(flushToDisk: true);
        lock (s_lock)
        {
            s_unfinished.Remove(_draft.Name);
            try
            {
                Replace();
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
            {
                string kept = File.Exists(_draft.Name) ? $" The whole result is in '{_draft.Name}'." : "";
                throw new IOException(CannotWrite(_path, exception).Message + kept);
            }
        }
    }

    public void Dispose()
    {
        _device?.Dispose();
        if (_draft is null)
            return;

        try
        {
            _draft.Dispose();
        }
        catch (IOException)
        {
            // The bytes that could not be flushed were being discarded anyway.
        }

        lock (s_lock)
        {
            if (s_unfinished.Remove(_draft.Name))
                File.Delete(_draft.Name);
        }
    }

    private static IOException CannotWrite(string path, Exception exception)
    {
        string cause = exception switch
        {
            DirectoryNotFoundException or FileNotFoundException => "its folder does not exist",
            UnauthorizedAccessException => "permission is denied",
            _ => Wording.MessageOf(exception).TrimEnd('.'),
        };
        return new IOException($"Cannot write '{path}': {cause}.", exception);
    }

    /// <summary>Opens a descriptor, a device or a pipe. Of a regular file it only checks that it may be written.</summary>
    private static Stream? OpenIfNotRegular(string path)
    {
        if (Directory.Exists(path))
            throw new IOException("it is a folder. Name a file in it");

        if (DescriptorStream.NamedBy(path) is { } descriptor)
        {
            var inherited = new DescriptorStream(descriptor);
            inherited.RequireWritable();
            return inherited;
        }

        bool isWindowsDevice = OperatingSystem.IsWindows() && Path.GetFullPath(path).StartsWith(@"\\.\", StringComparison.Ordinal);
        if (!isWindowsDevice && !File.Exists(Resolve(path)) && FileStatus.Of(path) is null)
            return null;

        FileStream stream = UnlockedFile.Open(path, FileAccess.Write);
        bool isRegular = FileStatus.Of(path)?.IsRegular ?? (stream.CanSeek && Path.GetDirectoryName(Resolve(path)) != "/dev");
        if (!isRegular)
            return stream;

        stream.Dispose();
        return null;
    }

    private static FileStream CreateDraft(string folder, bool isPrivate)
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.Delete,
            BufferSize = BufferLength,
        };
        if (isPrivate && !OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;

        lock (s_lock)
        {
            var draft = new FileStream(Path.Combine(folder, $".mlda-{Path.GetRandomFileName()}.part"), options);
            s_unfinished.Add(draft.Name);
            return draft;
        }
    }

    /// <summary>The draft takes the permissions, the group and the owner of the file that it will replace, as far as it may.</summary>
    private static FileStream CreateDraftBeside(string destination)
    {
        bool replaces = File.Exists(destination);
        FileStream draft = CreateDraft(Path.GetDirectoryName(destination)!, isPrivate: replaces);
        if (!replaces || OperatingSystem.IsWindows())
            return draft;

        File.SetUnixFileMode(draft.SafeFileHandle, File.GetUnixFileMode(destination));
        if (FileStatus.Of(destination) is { } old)
        {
            // Any member may give a file to a group, but only root may give it to another owner.
            const uint Unchanged = uint.MaxValue;
            _ = Posix.ChangeOwner(draft.SafeFileHandle, Unchanged, old.Group);
            _ = Posix.ChangeOwner(draft.SafeFileHandle, old.Owner, Unchanged);
        }

        return draft;
    }

    /// <summary>Makes a rename outlast a power cut. Some file systems cannot, which is no reason to fail.</summary>
    private static void SyncFolder(string folder)
    {
        if (!OperatingSystem.IsWindows() && Posix.Open(folder, Posix.ReadOnly) is >= 0 and int descriptor)
        {
            _ = Posix.Sync(descriptor);
            _ = Posix.Close(descriptor);
        }
    }

    private void Replace()
    {
        _draft!.Dispose();
        if (!_isMounted && TryRename())
            return;

        using (FileStream source = File.OpenRead(_draft.Name))
        using (FileStream target = UnlockedFile.Open(_destination, FileAccess.Write))
        {
            source.CopyTo(target);
            target.SetLength(target.Position);
            target.Flush(flushToDisk: true);
        }

        File.Delete(_draft.Name);
    }

    private bool TryRename()
    {
        try
        {
            File.Move(_draft!.Name, _destination, overwrite: true);
        }
        catch (IOException exception) when (exception.HResult == Posix.Busy)
        {
            // It is mounted after all, which older kernels do not tell beforehand.
            return false;
        }

        SyncFolder(Path.GetDirectoryName(_destination)!);
        return true;
    }
}
