using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>A matrix whose entries are read one at a time, so either index may be the contiguous one.</summary>
internal readonly unsafe struct ScalarMatrix(double* entries, nint rowStride, nint columnStride = 1)
{
    public readonly double* Entries = entries;
    public readonly nint RowStride = rowStride;
    public readonly nint ColumnStride = columnStride;

    public ScalarMatrix Transposed => new(Entries, ColumnStride, RowStride);
}

/// <summary>Unpacked products of cache-sized matrices whose rows are whole cache lines, such as ensembles.</summary>
internal static unsafe class MatrixProduct
{
    /// <summary>
    /// result = left × right, or result += that. Left is rows × depth; right is depth × width and result is rows × width,
    /// both with a row stride of <paramref name="width"/>, a multiple of 8. The result overlaps neither factor.
    /// </summary>
    public static void Multiply(ScalarMatrix left, double* right, double* result, int rows, int depth, int width, bool accumulate = false)
    {
        if (Lanes512.IsSupported)
            Multiply<Lanes512>(left, right, result, rows, depth, width, accumulate);
        else
            Multiply<PortableLanes>(left, right, result, rows, depth, width, accumulate);
    }

    private static void Multiply<T>(ScalarMatrix left, double* right, double* result, int rows, int depth, int width, bool accumulate)
        where T : unmanaged, ILanes<T>
    {
        // Four vectors by four rows need AVX-512's 32 registers.
        int column = 0;
        for (; Lanes512.IsSupported && column + 4 * T.Count <= width; column += 4 * T.Count)
            Panel<T, Four>(left, right + column, result + column, rows, depth, width, accumulate);
        for (; column + 3 * T.Count == width || (!Lanes512.IsSupported && column + 5 * T.Count <= width); column += 3 * T.Count)
            Panel<T, Three>(left, right + column, result + column, rows, depth, width, accumulate);
        for (; column + 2 * T.Count <= width; column += 2 * T.Count)
            Panel<T, Two>(left, right + column, result + column, rows, depth, width, accumulate);
        if (column < width)
            Panel<T, One>(left, right + column, result + column, rows, depth, width, accumulate);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void Panel<T, TVectors>(
        ScalarMatrix left, double* right, double* result, int rows, int depth, nint width, bool accumulate)
        where T : unmanaged, ILanes<T>
        where TVectors : struct, IConstant
    {
        nint step = left.ColumnStride;
        for (int row = 0; row < rows; row += 4)
        {
            // A short last tile repeats its final row, which costs less code than a kernel for each remainder.
            nint row1 = Math.Min(row + 1, rows - 1);
            nint row2 = Math.Min(row + 2, rows - 1);
            nint row3 = Math.Min(row + 3, rows - 1);
            double* left0 = left.Entries + row * left.RowStride;
            double* left1 = left.Entries + row1 * left.RowStride;
            double* left2 = left.Entries + row2 * left.RowStride;
            double* left3 = left.Entries + row3 * left.RowStride;
            LaneRow<T, TVectors> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
            if (accumulate)
            {
                sum0.Load(result + row * width);
                sum1.Load(result + row1 * width);
                sum2.Load(result + row2 * width);
                sum3.Load(result + row3 * width);
            }

            double* factors = right;
            for (nint at = 0, end = depth * step; at < end; at += step, factors += width)
            {
                LaneRow<T, TVectors> factor = default;
                factor.Load(factors);
                sum0.AddProduct(T.Of(left0[at]), factor);
                sum1.AddProduct(T.Of(left1[at]), factor);
                sum2.AddProduct(T.Of(left2[at]), factor);
                sum3.AddProduct(T.Of(left3[at]), factor);
            }

            sum0.Store(result + row * width);
            sum1.Store(result + row1 * width);
            sum2.Store(result + row2 * width);
            sum3.Store(result + row3 * width);
        }
    }
}
