using System.Diagnostics;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast.Bench;

/// <summary>One core's limit: multiply-adds on twelve independent registers, with no memory traffic.</summary>
internal static class FmaPeak
{
    private const int Rounds = 1_000_000;

    /// <summary>Floating-point operations a second. A limit is a best case, so this is the best of many short runs.</summary>
    public static double Value { get; } = Enumerable.Range(0, 200).Max(_ => Lanes512.IsSupported ? Rate<Lanes512>() : Rate<PortableLanes>());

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
        T x = T.Of(half), a = x + x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x, g = f + x, h = g + x, i = h + x, j = i + x, k = j + x, l = k + x;
        for (int round = 0; round < Rounds; round++)
        {
            (a, b, c, d) = (T.MultiplyAdd(a, x, x), T.MultiplyAdd(b, x, x), T.MultiplyAdd(c, x, x), T.MultiplyAdd(d, x, x));
            (e, f, g, h) = (T.MultiplyAdd(e, x, x), T.MultiplyAdd(f, x, x), T.MultiplyAdd(g, x, x), T.MultiplyAdd(h, x, x));
            (i, j, k, l) = (T.MultiplyAdd(i, x, x), T.MultiplyAdd(j, x, x), T.MultiplyAdd(k, x, x), T.MultiplyAdd(l, x, x));
        }

        return (a + b + c + d + e + f + g + h + i + j + k + l).Sum();
    }
}
