using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>A tile of sign × AᵀA, at one multiply-add for each product.</summary>
internal readonly unsafe struct PlainTile<T>(Strips<T> strips, double sign) : ITile
    where T : unmanaged, ILanes<T>
{
    /// <summary>With three vectors a row, the sums fill 24 of AVX-512's 32 registers, or 12 of the 16 elsewhere.</summary>
    public static int Rows => T.Count == 8 ? 8 : 4;

    public static int Columns => 3 * T.Count;

    public int Depth => strips.Depth;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, int column, int columns, double* target, nint targetStride)
    {
        if (columns > 2 * T.Count)
            Add<Three>(strips.At(row), strips.At(column), target, targetStride);
        else if (columns > T.Count)
            Add<Two>(strips.At(row), strips.At(column), target, targetStride);
        else
            Add<One>(strips.At(row), strips.At(column), target, targetStride);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Add<TVectors>(double* left, double* right, double* target, nint targetStride)
        where TVectors : struct, IConstant
    {
        // The triangle is too large for the caches, but has the whole sum's time to arrive.
        Prefetch.Block(target, targetStride, Rows, TVectors.Value * T.Count);
        nint next = strips.Stride;
        LaneRow<T, TVectors> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        LaneRow<T, TVectors> sum4 = default, sum5 = default, sum6 = default, sum7 = default;
        for (double* end = left + strips.Depth * T.Count; left < end; left += T.Count, right += T.Count)
        {
            LaneRow<T, TVectors> factor = default;
            factor.First = T.Load(right);
            if (TVectors.Value > 1)
                factor.Second = T.Load(right + next);
            if (TVectors.Value > 2)
                factor.Third = T.Load(right + 2 * next);

            sum0.AddProduct(T.Of(left[0]), factor);
            sum1.AddProduct(T.Of(left[1]), factor);
            sum2.AddProduct(T.Of(T.Count > 2 ? left[2] : left[next]), factor);
            sum3.AddProduct(T.Of(T.Count > 2 ? left[3] : left[next + 1]), factor);
            if (T.Count == 8)
            {
                sum4.AddProduct(T.Of(left[4]), factor);
                sum5.AddProduct(T.Of(left[5]), factor);
                sum6.AddProduct(T.Of(left[6]), factor);
                sum7.AddProduct(T.Of(left[7]), factor);
            }
        }

        T scale = T.Of(sign);
        AddRow(scale, sum0, target);
        AddRow(scale, sum1, target + targetStride);
        AddRow(scale, sum2, target + 2 * targetStride);
        AddRow(scale, sum3, target + 3 * targetStride);
        if (T.Count == 8)
        {
            AddRow(scale, sum4, target + 4 * targetStride);
            AddRow(scale, sum5, target + 5 * targetStride);
            AddRow(scale, sum6, target + 6 * targetStride);
            AddRow(scale, sum7, target + 7 * targetStride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRow<TVectors>(T scale, in LaneRow<T, TVectors> sum, double* target)
        where TVectors : struct, IConstant
    {
        LaneRow<T, TVectors> row = default;
        row.Load(target);
        row.AddProduct(scale, sum);
        row.Store(target);
    }
}
