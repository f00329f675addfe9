using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace MlDaFast.Kernels;

/// <summary>Hints that memory is about to be used. They never fault, whatever the address, and do nothing off x86.</summary>
internal static unsafe class Prefetch
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Line(double* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    public static void Lines(ReadOnlySpan<double> values) =>
        Block((double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(values)), 0, 1, values.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Block(double* start, nint stride, int rows, int columns)
    {
        for (int row = 0; Sse.IsSupported && row < rows; row++, start += stride)
        {
            for (int at = 0; at < columns; at += AlignedBuffer.Line)
                Line(start + at);
            Line(start + columns - 1);
        }
    }
}
