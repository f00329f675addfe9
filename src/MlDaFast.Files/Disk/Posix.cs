using System.Runtime.InteropServices;

namespace MlDaFast.Files;

/// <summary>The calls on files that .NET does not offer. They exist on every system but Windows.</summary>
internal static unsafe partial class Posix
{
    public const int ReadOnly = 0;
    public const int WriteOnly = 1;

    public const int Interrupted = 4;
    public const int Busy = 16;
    public const int BrokenPipe = 32;

    public const short CanRead = 1;
    public const short CanWrite = 4;

    private const string Library = "libc";

    public static int WouldBlock => OperatingSystem.IsLinux() ? 11 : 35;

    /// <summary>The failure of the last call, with its number as the <see cref="Exception.HResult"/>, as in .NET's own.</summary>
    public static IOException LastError() => new(Marshal.GetLastPInvokeErrorMessage(), Marshal.GetLastPInvokeError());

    [LibraryImport(Library, EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    [LibraryImport(Library, EntryPoint = "close")]
    public static partial int Close(int descriptor);

    [LibraryImport(Library, EntryPoint = "read", SetLastError = true)]
    public static partial nint Read(int descriptor, Span<byte> buffer, nint count);

    [LibraryImport(Library, EntryPoint = "write", SetLastError = true)]
    public static partial nint Write(int descriptor, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport(Library, EntryPoint = "fsync")]
    public static partial int Sync(int descriptor);

    [LibraryImport(Library, EntryPoint = "fchown")]
    public static partial int ChangeOwner(SafeHandle file, uint owner, uint group);

    /// <summary>Waits until a descriptor <see cref="CanRead"/> or <see cref="CanWrite"/>.</summary>
    public static void Await(int descriptor, short readiness)
    {
        var request = new PollRequest(descriptor, readiness, 0);
        _ = Poll(&request, 1, timeout: -1);
    }

    [LibraryImport(Library, EntryPoint = "poll")]
    private static partial int Poll(PollRequest* requests, nuint count, int timeout);

    private readonly record struct PollRequest(int Descriptor, short Wanted, short Found);
}
