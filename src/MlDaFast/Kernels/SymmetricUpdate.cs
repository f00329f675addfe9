using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace MlDaFast.Kernels;

/// <summary>
/// Adds sign × AᵀA to a lower triangle, from one packed copy of A that serves as both factors. It works down bands
/// of columns, whose strips stay in the second-level cache while each strip of rows passes through the first.
/// Tiles lie in the same places however the bands are shared out, so the result does not depend on the threads.
/// </summary>
internal readonly unsafe struct SymmetricUpdate<T>(Strips<T> strips, double sign, double* matrix, nint stride, int size)
    where T : unmanaged, ILanes<T>
{
    private const int TileVectors = 3;

    /// <summary>With three vectors a row, the sums fill 24 of AVX-512's 32 registers, or 12 of the 16 elsewhere.</summary>
    private static int TileRows => T.Count == 8 ? 8 : 4;

    private static int TileColumns => TileVectors * T.Count;

    private static int BandColumns => T.Count == 8 ? 144 : 96;

    public void Apply(int threads)
    {
        threads = StructWork.ThreadsFor((long)size * size * strips.Depth / 2, threads);
        int bands = (size + BandColumns - 1) / BandColumns;

        // Bands are cut only as far as it takes to give each thread a few pieces.
        int piecesPerBand = threads == 1 ? 1 : (3 * threads + bands - 1) / bands;
        StructWork.Run(new Pieces(this, piecesPerBand), bands * piecesPerBand, threads);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPiece(int band, int piece, int pieces)
    {
        double* spare = stackalloc double[TileRows * TileColumns];
        int first = band * BandColumns, tiles = (size - first + TileRows - 1) / TileRows;
        int endRow = first + tiles * (piece + 1) / pieces * TileRows;
        for (int row = first + tiles * piece / pieces * TileRows; row < endRow; row += TileRows)
        {
            int end = Math.Min(first + BandColumns, Math.Min(row + TileRows, size));
            for (int column = first; column < end; column += TileColumns)
            {
                double* target = matrix + row * stride + column;
                int columns = Math.Min(TileColumns, end - column);
                if (row + TileRows <= size)
                {
                    AddTile(row, column, columns, target, stride);
                    continue;
                }

                // The last rows make a whole tile only in a copy.
                new Span<double>(spare, TileRows * TileColumns).Clear();
                Copy(target, stride, spare, TileColumns, size - row, columns);
                AddTile(row, column, columns, spare, TileColumns);
                Copy(spare, TileColumns, target, stride, size - row, columns);
            }
        }
    }

    private static void Copy(double* source, nint sourceStride, double* target, nint targetStride, int rows, int columns)
    {
        for (int row = 0; row < rows; row++)
            new Span<double>(source + row * sourceStride, columns).CopyTo(new Span<double>(target + row * targetStride, columns));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddTile(int row, int column, int columns, double* target, nint targetStride)
    {
        if (columns > 2 * T.Count)
            AddTile<Three>(strips.At(row), strips.At(column), target, targetStride);
        else if (columns > T.Count)
            AddTile<Two>(strips.At(row), strips.At(column), target, targetStride);
        else
            AddTile<One>(strips.At(row), strips.At(column), target, targetStride);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void AddTile<TVectors>(double* left, double* right, double* target, nint targetStride)
        where TVectors : struct, IConstant
    {
        if (Sse.IsSupported)
        {
            // The triangle is too large for the caches, but has the whole sum's time to arrive.
            for (int row = 0; row < TileRows; row++)
            {
                double* start = target + row * targetStride;
                for (int at = 0; at < TVectors.Value * T.Count; at += AlignedBuffer.Line)
                    Sse.Prefetch0(start + at);
                Sse.Prefetch0(start + TVectors.Value * T.Count - 1);
            }
        }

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

    private readonly struct Pieces(SymmetricUpdate<T> update, int perBand) : IParallelWork
    {
        public void Run(int item, int worker) => update.AddPiece(item / perBand, item % perBand, perBand);
    }
}
