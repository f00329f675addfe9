using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace MlDaFast.Kernels;

/// <summary>The innermost kernel of a <see cref="SymmetricUpdate{TTile}"/>: a block of sums that stays in registers.</summary>
internal unsafe interface ITile
{
    static abstract int Rows { get; }

    static abstract int Columns { get; }

    /// <summary>The products in each sum.</summary>
    int Depth { get; }

    /// <summary>Adds the sums from a row and a column on to <paramref name="target"/>, with the columns rounded up to whole vectors.</summary>
    void Add(int row, int column, int columns, double* target, nint targetStride);
}

internal static unsafe class Tile
{
    /// <summary>The triangle is too large for the caches, but a tile of it has the whole sum's time to arrive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(double* target, nint stride, int rows, int columns)
    {
        for (int row = 0; Sse.IsSupported && row < rows; row++, target += stride)
        {
            for (int at = 0; at < columns; at += AlignedBuffer.Line)
                Sse.Prefetch0(target + at);
            Sse.Prefetch0(target + columns - 1);
        }
    }
}
