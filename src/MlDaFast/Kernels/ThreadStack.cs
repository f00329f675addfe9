using System.Runtime.InteropServices;

namespace MlDaFast.Kernels;

/// <summary>The stack that a helper thread needs to run whatever the main one can, such as Fortran with large local arrays.</summary>
internal static partial class ThreadStack
{
    private const int Least = 8 << 20;

    /// <summary>Only the pages that are touched take memory, but every thread's addresses count against <c>ulimit -v</c>.</summary>
    private const int ForUnlimited = 256 << 20;

    private const int StackResource = 3;

    /// <summary>The main thread's limit. Left to itself, glibc would answer <c>ulimit -s unlimited</c> with only 2 MB.</summary>
    public static int Bytes
    {
        get
        {
            if (OperatingSystem.IsWindows() || GetLimit(StackResource, out Limit limit) != 0)
                return Least;

            return limit.Current <= int.MaxValue ? Math.Max((int)limit.Current, Least) : ForUnlimited;
        }
    }

    [LibraryImport("libc", EntryPoint = "getrlimit")]
    private static partial int GetLimit(int resource, out Limit limit);

    private readonly record struct Limit(nuint Current, nuint Greatest);
}
