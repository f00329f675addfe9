using System.Diagnostics;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast.Bench;

/// <summary>One core's limit: multiply-adds on twelve independent registers, with no memory traffic.</summary>
internal static class FmaPeak
{
    private const int Rounds = 1_000_000;

    /// <summary>Floating-point operations a second. A limit is a best case, so this is the best of many short runs.</summary>
    public static double Value { get; } =
        Enumerable.Range(0, 200).Max(_ => Lanes512.IsSupported ? Rate<Lanes512>() : Rate<PortableLanes>());

    private static double Rate<T>()
        where T : unmanaged, ILanes<T>
    {
        long start = Stopwatch.GetTimestamp();
        Spin<T>(0.5);
        return 2.0 * 12 * T.Count * Rounds / Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double Spin<T>(double half)
        where T : unmanaged, ILanes<T>
    {
        // Different starts keep the compiler from merging the chains.
        T x = T.Of(half);
        T a = x + x;
        T b = a + x;
        T c = b + x;
        T d = c + x;
        T e = d + x;
        T f = e + x;
        T g = f + x;
        T h = g + x;
        T i = h + x;
        T j = i + x;
        T k = j + x;
        T l = k + x;
        for (int round = 0; round < Rounds; round++)
        {
            a = T.MultiplyAdd(a, x, x);
            b = T.MultiplyAdd(b, x, x);
            c = T.MultiplyAdd(c, x, x);
            d = T.MultiplyAdd(d, x, x);
            e = T.MultiplyAdd(e, x, x);
            f = T.MultiplyAdd(f, x, x);
            g = T.MultiplyAdd(g, x, x);
            h = T.MultiplyAdd(h, x, x);
            i = T.MultiplyAdd(i, x, x);
            j = T.MultiplyAdd(j, x, x);
            k = T.MultiplyAdd(k, x, x);
            l = T.MultiplyAdd(l, x, x);
        }

        return (a + b + c + d + e + f + g + h + i + j + k + l).Sum();
    }
}
