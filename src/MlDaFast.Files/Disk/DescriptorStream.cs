using System.Globalization;
using System.Runtime.InteropServices;

namespace MlDaFast.Files;

/// <summary>
/// A Unix descriptor that the process was started with, which stays open. The console's streams hide a closed pipe, and send
/// escape codes to a terminal; a <see cref="FileStream"/> keeps a position of its own, and so overwrites what others write.
/// </summary>
internal sealed class DescriptorStream(int descriptor) : SequentialStream
{
    public const int StandardInput = 0;
    public const int StandardOutput = 1;
    public const int StandardError = 2;

    private const int MostLinks = 40;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    /// <summary>The descriptor that a path such as /dev/stdout or /dev/fd/3 stands for, through any links; otherwise null.</summary>
    public static int? NamedBy(string path)
    {
        if (OperatingSystem.IsWindows())
            return null;

        FileSystemInfo? file = new FileInfo(path);
        for (int links = 0; file is not null && links < MostLinks; links++)
        {
            string folder = AtomicFile.Resolve(Path.GetDirectoryName(file.FullName) ?? "/");
            bool listsDescriptors = folder == "/dev/fd" || folder == $"/proc/{Environment.ProcessId}/fd";
            if (listsDescriptors && int.TryParse(file.Name, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
                return number;

            file = file.LinkTarget is { } target ? new FileInfo(Path.Combine(folder, target)) : null;
        }

        return null;
    }

    /// <exception cref="IOException">The descriptor is closed, or only for reading.</exception>
    public void RequireWritable()
    {
        if (Posix.Write(descriptor, [], 0) < 0)
            throw Posix.LastError();
    }

    public override int Read(Span<byte> buffer)
    {
        nint count;
        while ((count = Posix.Read(descriptor, buffer, buffer.Length)) < 0)
            PrepareToRetry(Posix.CanRead);

        return (int)count;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint count = Posix.Write(descriptor, buffer, buffer.Length);
            if (count < 0)
                PrepareToRetry(Posix.CanWrite);
            else
                buffer = buffer[(int)count..];
        }
    }

    private void PrepareToRetry(short readiness)
    {
        // Another process that shares the descriptor may have made it non-blocking.
        int error = Marshal.GetLastPInvokeError();
        if (error == Posix.WouldBlock)
            Posix.Await(descriptor, readiness);
        else if (error != Posix.Interrupted)
            throw Posix.LastError();
    }
}
