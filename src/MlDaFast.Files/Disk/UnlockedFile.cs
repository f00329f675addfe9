using Microsoft.Win32.SafeHandles;

namespace MlDaFast.Files;

/// <summary>Opens a file whatever advisory lock is held on it. On Unix .NET alone would fail under <c>flock FILE command</c>.</summary>
internal static class UnlockedFile
{
    /// <summary>Opens an existing file, with no buffer, either to read or to write.</summary>
    public static FileStream Open(string path, FileAccess access)
    {
        try
        {
            return new FileStream(path, FileMode.Open, access, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        }
        catch (IOException exception) when (!OperatingSystem.IsWindows() && exception.HResult == Posix.WouldBlock)
        {
            int descriptor = Posix.Open(path, access == FileAccess.Read ? Posix.ReadOnly : Posix.WriteOnly);
            if (descriptor < 0)
                throw Posix.LastError();

            return new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), access, bufferSize: 0);
        }
    }
}
