using System.Runtime.InteropServices;

namespace MlDaFast.Files;

/// <summary>What Linux knows of a file and .NET does not tell: <c>struct statx</c>, which is the same on every processor.</summary>
[StructLayout(LayoutKind.Explicit, Size = 256)]
internal readonly partial struct FileStatus
{
    private const int WorkingFolder = -100;
    private const uint BasicFields = 0x7FF;
    private const ulong MountRoot = 0x2000;
    private const int KindBits = 0xF000;
    private const int RegularKind = 0x8000;

    [FieldOffset(8)] private readonly ulong _attributes;
    [FieldOffset(20)] private readonly uint _owner;
    [FieldOffset(24)] private readonly uint _group;
    [FieldOffset(28)] private readonly ushort _mode;
    [FieldOffset(32)] private readonly ulong _inode;
    [FieldOffset(136)] private readonly ulong _device;

    public uint Owner => _owner;

    public uint Group => _group;

    /// <summary>False for a folder, a device, a pipe or a socket.</summary>
    public bool IsRegular => (_mode & KindBits) == RegularKind;

    /// <summary>Whether it is mounted on its name, as a single file that is given to a container is.</summary>
    public bool IsMounted => (_attributes & MountRoot) != 0;

    /// <summary>The same for all the names of one file.</summary>
    public string Identity => $"{_device}:{_inode}";

    /// <summary>The status of the file that a path leads to; null if there is none, or if the system cannot tell.</summary>
    public static FileStatus? Of(string path)
    {
        try
        {
            return OperatingSystem.IsLinux() && Ask(WorkingFolder, path, 0, BasicFields, out FileStatus status) == 0 ? status : null;
        }
        catch (EntryPointNotFoundException)
        {
            // The call is newer than some C libraries that .NET runs on.
            return null;
        }
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Ask(int folder, string path, int flags, uint fields, out FileStatus status);
}
