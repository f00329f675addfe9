using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MlDaFast.Kernels;

/// <summary>Rows of single precision, which lie in buffers of doubles and run through the same kernels.</summary>
internal static unsafe class Singles
{
    /// <summary>The largest error of a reservoir state in single precision: a few roundings of a number up to 1.</summary>
    public const double Rounding = 4e-7;

    /// <summary>The doubles that hold a row. One that is padded to <paramref name="wholeLines"/> is faster, but may be larger.</summary>
    public static int StrideOf(int members, bool wholeLines)
    {
        int unit = wholeLines ? AlignedBuffer.Line : Math.Max(AlignedBuffer.Line / 2, Vector<double>.Count);
        return ((members + 1) / 2 + unit - 1) / unit * unit;
    }

    public static Span<float> In(Span<double> buffer) => MemoryMarshal.Cast<double, float>(buffer);

    /// <summary>A fraction that was fitted to tanh on [0, 9] for the least relative error, 2e-8. Beyond 9, tanh rounds to 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Tanh<T>(T x)
        where T : unmanaged, ISingleLanes<T>
    {
        x = T.Clamp(x, 9);
        T square = x * x;
        T above = T.MultiplyAdd(square, T.Of(1.3419826e-8f), T.Of(2.0661266e-5f));
        T below = T.MultiplyAdd(square, T.Of(7.804731e-7f), T.Of(3.2910387e-4f));
        above = T.MultiplyAdd(above, square, T.Of(3.4989961e-3f));
        below = T.MultiplyAdd(below, square, T.Of(2.5890207e-2f));
        above = T.MultiplyAdd(above, square, T.Of(0.1338398f));
        below = T.MultiplyAdd(below, square, T.Of(0.467173f));
        return x * T.MultiplyAdd(above, square, T.Of(1)) / T.MultiplyAdd(below, square, T.Of(1));
    }

    /// <summary>Rounds rows of doubles, whose stride is whole cache lines, to rows of singles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Narrow(double* rows, int count, int stride, double* singles, int singleStride)
    {
        for (int row = 0; row < count; row++, rows += stride, singles += singleStride)
        {
            for (int lane = 0; lane < stride; lane += 4)
                Vector128.Narrow(Vector128.Load(rows + lane), Vector128.Load(rows + lane + 2)).Store((float*)singles + lane);
        }
    }

    /// <summary>The inverse of <see cref="Narrow"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Widen(double* singles, int count, int singleStride, double* rows, int stride)
    {
        for (int row = 0; row < count; row++, rows += stride, singles += singleStride)
        {
            for (int lane = 0; lane < stride; lane += 4)
            {
                Vector128<float> values = Vector128.Load((float*)singles + lane);
                Vector128.WidenLower(values).Store(rows + lane);
                Vector128.WidenUpper(values).Store(rows + lane + 2);
            }
        }
    }
}
