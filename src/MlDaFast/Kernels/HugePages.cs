using System.Runtime.InteropServices;

namespace MlDaFast.Kernels;

/// <summary>
/// Large matrices on 2 MB pages, which Linux usually gives only when asked. On small pages,
/// touching them for the first time can take a tenth of a short training run.
/// </summary>
internal static unsafe class HugePages
{
    private const nuint PageBytes = 2 << 20;
    private const int AdviseHuge = 14;

    private static readonly nint s_madvise =
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? address
            : 0;

    /// <summary>Two new buffers, side by side so that they cover more whole pages.</summary>
    public static (AlignedBuffer First, AlignedBuffer Second) Allocate(long first, long second)
    {
        int split = AlignedBuffer.Pad(Require.ArrayLength(first));
        var both = new AlignedBuffer(split + second);
        Advise(both.Span);
        return (both.Slice(0, (int)first), both.Slice(split, (int)second));
    }

    /// <summary>
    /// Asks for huge pages under pinned memory that has not been touched yet. A refusal only costs time, so it is ignored.
    /// </summary>
    public static void Advise(Span<double> memory)
    {
        fixed (double* values = memory)
        {
            nuint first = ((nuint)values + PageBytes - 1) & ~(PageBytes - 1);
            nuint end = (nuint)(values + memory.Length) & ~(PageBytes - 1);
            if (first < end && s_madvise != 0)
                ((delegate* unmanaged<nuint, nuint, int, int>)s_madvise)(first, end - first, AdviseHuge);
        }
    }
}
