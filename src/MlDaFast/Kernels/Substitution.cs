using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>
/// Triangular solves on a strip, whose lanes are independent right-hand sides. Both directions take eight rows of
/// the lower factor L at a time and read them along their length.
/// </summary>
internal static unsafe class Substitution<T>
    where T : unmanaged, ILanes<T>
{
    private const int Rows = 8;

    /// <summary>Replaces b by the x of L x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Forward(double* factor, nint stride, int size, double* strip)
    {
        for (int first = 0; first < size; first += Rows)
        {
            bool isWhole = first + Rows <= size;
            if (isWhole)
                SubtractEarlier(factor + first * stride, stride, first, strip);
            for (int i = first; i < Math.Min(first + Rows, size); i++)
            {
                double* row = factor + i * stride;
                T rest = T.Load(strip + i * T.Count);
                for (int k = isWhole ? first : 0; k < i; k++)
                    rest = T.MultiplyAdd(T.Of(-row[k]), T.Load(strip + k * T.Count), rest);
                (rest * T.Of(1 / row[i])).Store(strip + i * T.Count);
            }
        }
    }

    /// <summary>Replaces b by the x of Lᵀ x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Backward(double* factor, nint stride, int size, double* strip)
    {
        for (int end = size; end > 0; end -= Rows)
        {
            int first = Math.Max(end - Rows, 0);
            for (int i = end - 1; i >= first; i--)
            {
                T rest = T.Load(strip + i * T.Count);
                for (int k = end - 1; k > i; k--)
                    rest = T.MultiplyAdd(T.Of(-factor[k * stride + i]), T.Load(strip + k * T.Count), rest);
                (rest * T.Of(1 / factor[i * stride + i])).Store(strip + i * T.Count);
            }

            if (first > 0)
                SubtractFromEarlier(factor + first * stride, stride, first, strip);
        }
    }

    /// <summary>Takes the first <paramref name="solved"/> unknowns out of the next eight equations.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void SubtractEarlier(double* upper, nint stride, int solved, double* strip)
    {
        T sum0 = default, sum1 = default, sum2 = default, sum3 = default, sum4 = default, sum5 = default, sum6 = default, sum7 = default;
        double* lower = upper + 4 * stride;
        for (double* end = upper + solved; upper < end; upper++, lower++, strip += T.Count)
        {
            T x = T.Load(strip);
            sum0 = T.MultiplyAdd(x, T.Of(upper[0]), sum0);
            sum1 = T.MultiplyAdd(x, T.Of(upper[stride]), sum1);
            sum2 = T.MultiplyAdd(x, T.Of(upper[2 * stride]), sum2);
            sum3 = T.MultiplyAdd(x, T.Of(upper[3 * stride]), sum3);
            sum4 = T.MultiplyAdd(x, T.Of(lower[0]), sum4);
            sum5 = T.MultiplyAdd(x, T.Of(lower[stride]), sum5);
            sum6 = T.MultiplyAdd(x, T.Of(lower[2 * stride]), sum6);
            sum7 = T.MultiplyAdd(x, T.Of(lower[3 * stride]), sum7);
        }

        Subtract(sum0, strip);
        Subtract(sum1, strip + T.Count);
        Subtract(sum2, strip + 2 * T.Count);
        Subtract(sum3, strip + 3 * T.Count);
        Subtract(sum4, strip + 4 * T.Count);
        Subtract(sum5, strip + 5 * T.Count);
        Subtract(sum6, strip + 6 * T.Count);
        Subtract(sum7, strip + 7 * T.Count);
    }

    /// <summary>Takes the next eight unknowns out of the first <paramref name="unsolved"/> equations.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void SubtractFromEarlier(double* upper, nint stride, int unsolved, double* strip)
    {
        double* x = strip + unsolved * T.Count;
        T x0 = T.Load(x);
        T x1 = T.Load(x + T.Count);
        T x2 = T.Load(x + 2 * T.Count);
        T x3 = T.Load(x + 3 * T.Count);
        T x4 = T.Load(x + 4 * T.Count);
        T x5 = T.Load(x + 5 * T.Count);
        T x6 = T.Load(x + 6 * T.Count);
        T x7 = T.Load(x + 7 * T.Count);
        for (double* lower = upper + 4 * stride; strip < x; upper++, lower++, strip += T.Count)
        {
            T sum = x0 * T.Of(upper[0]);
            sum = T.MultiplyAdd(x1, T.Of(upper[stride]), sum);
            sum = T.MultiplyAdd(x2, T.Of(upper[2 * stride]), sum);
            sum = T.MultiplyAdd(x3, T.Of(upper[3 * stride]), sum);
            sum = T.MultiplyAdd(x4, T.Of(lower[0]), sum);
            sum = T.MultiplyAdd(x5, T.Of(lower[stride]), sum);
            sum = T.MultiplyAdd(x6, T.Of(lower[2 * stride]), sum);
            sum = T.MultiplyAdd(x7, T.Of(lower[3 * stride]), sum);
            Subtract(sum, strip);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(T value, double* target) => (T.Load(target) - value).Store(target);
}
