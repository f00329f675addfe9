using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Arithmetic on rows of whole cache lines. They are so short that a call to a general routine would cost more than the work.
/// </summary>
internal static unsafe class PaddedRows
{
    /// <summary>result = scale × row + addend.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void MultiplyAdd(double scale, double* row, double* addend, double* result, int width)
    {
        if (Lanes512.IsSupported)
            MultiplyAdd<Lanes512>(scale, row, addend, result, width);
        else
            MultiplyAdd<PortableLanes>(scale, row, addend, result, width);
    }

    /// <summary>result = scale × row + shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void ScaleAndShift(double scale, double* row, double shift, double* result, int width)
    {
        if (Lanes512.IsSupported)
            ScaleAndShift<Lanes512>(scale, row, shift, result, width);
        else
            ScaleAndShift<PortableLanes>(scale, row, shift, result, width);
    }

    /// <summary>result = (row − origin) × factors, value by value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Slopes(double* row, double origin, double* factors, double* result, int width)
    {
        if (Lanes512.IsSupported)
            Slopes<Lanes512>(row, origin, factors, result, width);
        else
            Slopes<PortableLanes>(row, origin, factors, result, width);
    }

    /// <summary>result = the sum of <paramref name="count"/> rows, each times its weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Combine(double* weights, double* rows, int count, double* result, int width)
    {
        // A direct sensor's weights are all zero but one.
        int first = 0;
        while (count > 1 && weights[count - 1] == 0)
            count--;
        while (first < count - 1 && weights[first] == 0)
            first++;

        if (Lanes512.IsSupported)
            Combine<Lanes512>(weights + first, rows + first * width, count - first, result, width);
        else
            Combine<PortableLanes>(weights + first, rows + first * width, count - first, result, width);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double* first, double* second, int count)
    {
        double sum = 0;
        for (int i = 0; i < count; i++)
            sum += first[i] * second[i];

        return sum;
    }

    /// <summary>result = left × symmetric × leftᵀ, of size × size. The result may be the symmetric matrix itself.</summary>
    public static void Sandwich(ScalarMatrix left, double* symmetric, double* scratch, double* result, int size, int width)
    {
        MatrixProduct.Multiply(left, symmetric, scratch, size, size, width);
        for (int row = 1; row < size; row++)
        {
            for (int column = 0; column < row; column++)
            {
                double below = scratch[row * width + column];
                scratch[row * width + column] = scratch[column * width + row];
                scratch[column * width + row] = below;
            }
        }

        MatrixProduct.Multiply(left, scratch, result, size, size, width);
    }

    /// <summary>Copies the lower triangle to the upper, as an unstable model would make their rounding differences grow.</summary>
    public static void Symmetrise(double* matrix, int size, int width)
    {
        for (int row = 1; row < size; row++)
        {
            for (int column = 0; column < row; column++)
                matrix[column * width + row] = matrix[row * width + column];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MultiplyAdd<T>(double scale, double* row, double* addend, double* result, int width)
        where T : unmanaged, ILanes<T>
    {
        for (int at = 0; at < width; at += T.Count)
            T.MultiplyAdd(T.Of(scale), T.Load(row + at), T.Load(addend + at)).Store(result + at);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ScaleAndShift<T>(double scale, double* row, double shift, double* result, int width)
        where T : unmanaged, ILanes<T>
    {
        for (int at = 0; at < width; at += T.Count)
            T.MultiplyAdd(T.Of(scale), T.Load(row + at), T.Of(shift)).Store(result + at);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Slopes<T>(double* row, double origin, double* factors, double* result, int width)
        where T : unmanaged, ILanes<T>
    {
        for (int at = 0; at < width; at += T.Count)
            ((T.Load(row + at) - T.Of(origin)) * T.Load(factors + at)).Store(result + at);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Combine<T>(double* weights, double* rows, int count, double* result, int width)
        where T : unmanaged, ILanes<T>
    {
        for (int at = 0; at < width; at += T.Count)
        {
            T sum = default;
            for (int row = 0; row < count; row++)
                sum = T.MultiplyAdd(T.Of(weights[row]), T.Load(rows + row * width + at), sum);

            sum.Store(result + at);
        }
    }
}
