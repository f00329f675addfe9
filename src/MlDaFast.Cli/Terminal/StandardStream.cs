using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using MlDaFast.Files;

namespace MlDaFast.Cli;

/// <summary>The process's standard output or error, as a stream that notices when its reader has gone.</summary>
internal sealed partial class StandardStream(Stream stream, Func<IOException, bool> ignores) : SequentialStream
{
    private const int WindowsOutput = -11;
    private const int WindowsBrokenPipe = unchecked((int)0x8007006D);
    private const int WindowsClosingPipe = unchecked((int)0x800700E8);
    private const int WindowsDisconnectedPipe = unchecked((int)0x800700E9);

    public override bool CanWrite => true;

    public static Stream OpenInput() =>
        OperatingSystem.IsWindows() ? Console.OpenStandardInput() : new DescriptorStream(DescriptorStream.StandardInput);

    /// <summary>Standard output for a result, whose work ends with a <see cref="ReaderLeftException"/> once nobody reads it.</summary>
    public static Stream OpenResults() => new StandardStream(OpenOutput(), _ => false);

    /// <summary>Standard output for a summary. The work has succeeded even if <c>head</c> wants only the first line.</summary>
    public static Stream OpenSummary() => new StandardStream(OpenOutput(), IsClosedPipe);

    /// <summary>Standard error. A message that cannot be shown, as after a hang-up, must not keep work from being saved.</summary>
    public static Stream OpenMessages() => new StandardStream(
        OperatingSystem.IsWindows() ? Console.OpenStandardError() : new DescriptorStream(DescriptorStream.StandardError), _ => true);

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            stream.Write(buffer);
        }
        catch (IOException exception)
        {
            if (ignores(exception))
                return;

            throw IsClosedPipe(exception)
                ? new ReaderLeftException()
                : new IOException($"Cannot write to standard output: {exception.Message.TrimEnd('.')}.");
        }
    }

    private static bool IsClosedPipe(IOException exception) =>
        exception.HResult is Posix.BrokenPipe or WindowsBrokenPipe or WindowsClosingPipe or WindowsDisconnectedPipe;

    private static Stream OpenOutput()
    {
        if (!OperatingSystem.IsWindows())
            return new DescriptorStream(DescriptorStream.StandardOutput);

        // The console's stream hides a closed pipe here too, but it is the right one for a screen or a file.
        var handle = new SafeFileHandle(GetStdHandle(WindowsOutput), ownsHandle: false);
        if (Console.IsOutputRedirected && !handle.IsInvalid && new FileStream(handle, FileAccess.Write, 0) is { CanSeek: false } pipe)
            return pipe;

        return Console.OpenStandardOutput();
    }

    [LibraryImport("kernel32")]
    private static partial nint GetStdHandle(int kind);
}
