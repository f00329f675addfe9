using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>
/// Adds a multiple of AᵀA to a lower triangle, from one packed copy of A that serves as both factors. It works down bands
/// of columns, whose strips stay in the second-level cache while each strip of rows passes through the first.
/// Tiles lie in the same places however the bands are shared out, so the result does not depend on the threads.
/// </summary>
internal readonly unsafe struct SymmetricUpdate<TTile> : IParallelWork
    where TTile : struct, ITile
{
    private readonly TTile _tile;
    private readonly double* _matrix;
    private readonly nint _stride;
    private readonly int _size;
    private readonly int _piecesPerBand;

    public SymmetricUpdate(TTile tile, double* matrix, nint stride, int size, int threads)
    {
        _matrix = matrix;
        _tile = tile;
        _stride = stride;
        _size = size;
        Threads = StructWork.ThreadsFor((long)size * size * tile.Depth / 2, threads);

        // Bands are cut only as far as it takes to give each thread several pieces.
        int bands = (size + BandColumns - 1) / BandColumns;
        _piecesPerBand = Threads == 1 ? 1 : (8 * Threads + bands - 1) / bands;
        Pieces = bands * _piecesPerBand;
    }

    /// <summary>The threads worth using.</summary>
    public int Threads { get; }

    public int Pieces { get; }

    private static int BandColumns => TTile.Rows == 8 ? 144 : 96;

    public void Apply() => StructWork.Run(this, Pieces, Threads);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int item, int worker)
    {
        double* spare = stackalloc double[TTile.Rows * TTile.Columns];
        (int band, int piece) = Math.DivRem(item, _piecesPerBand);
        int first = band * BandColumns;
        int tiles = (_size - first + TTile.Rows - 1) / TTile.Rows;
        int endRow = first + tiles * (piece + 1) / _piecesPerBand * TTile.Rows;
        for (int row = first + tiles * piece / _piecesPerBand * TTile.Rows; row < endRow; row += TTile.Rows)
        {
            int end = Math.Min(first + BandColumns, Math.Min(row + TTile.Rows, _size));
            for (int column = first; column < end; column += TTile.Columns)
            {
                double* target = _matrix + row * _stride + column;
                int columns = Math.Min(TTile.Columns, end - column);
                if (row + TTile.Rows <= _size)
                {
                    _tile.Add(row, column, columns, target, _stride);
                    continue;
                }

                // The last rows make a whole tile only in a copy.
                new Span<double>(spare, TTile.Rows * TTile.Columns).Clear();
                Copy(target, _stride, spare, TTile.Columns, _size - row, columns);
                _tile.Add(row, column, columns, spare, TTile.Columns);
                Copy(spare, TTile.Columns, target, _stride, _size - row, columns);
            }
        }
    }

    private static void Copy(double* source, nint sourceStride, double* target, nint targetStride, int rows, int columns)
    {
        for (int row = 0; row < rows; row++)
            new Span<double>(source + row * sourceStride, columns).CopyTo(new Span<double>(target + row * targetStride, columns));
    }
}
