using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// A small dense linear system in each lane. Before one row eliminates another, the two are exchanged in the lanes where the
/// other has the larger entry, so that every lane has its own pivots and nothing is gathered.
/// </summary>
internal sealed unsafe class LaneSystem<T>(int size)
    where T : unmanaged, ILanes<T>
{
    private readonly AlignedBuffer _matrix = new((long)size * size * T.Count);
    private readonly AlignedBuffer _exchanges = new((long)size * size / 2 * T.Count);

    /// <summary>The entries row by row, which <see cref="Factorise"/> overwrites.</summary>
    public T* Matrix => (T*)_matrix.Pointer;

    /// <summary>Returns a mask of the lanes whose determinant is above zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T Factorise()
    {
        T sign = T.Of(1);
        T* exchange = (T*)_exchanges.Pointer;
        for (nint column = 0; column < size; column++)
        {
            T* pivot = Matrix + column * size;
            for (T* row = pivot + size; row < Matrix + size * size; row += size)
            {
                T mask = *exchange++ = T.LessThan(T.Abs(pivot[column]), T.Abs(row[column]));
                T larger = T.Select(mask, row[column], pivot[column]);
                T factor = LaneFunctions.IsTrue(larger) & (T.Select(mask, pivot[column], row[column]) / larger);
                sign = T.Select(mask, -sign, sign);
                pivot[column] = larger;
                row[column] = factor;
                for (nint later = column + 1; later < size; later++)
                    Eliminate(mask, factor, pivot + later, row + later);
            }

            sign = T.Select(T.LessThan(T.Of(0), pivot[column]), sign, -sign);
            pivot[column] = T.Of(1) / pivot[column];
        }

        return T.LessThan(T.Of(0), sign);
    }

    /// <summary>Replaces a right-hand side by the solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(T* values)
    {
        T* exchange = (T*)_exchanges.Pointer;
        T* matrix = Matrix;
        for (nint column = 0; column < size; column++)
        {
            for (nint row = column + 1; row < size; row++)
                Eliminate(*exchange++, matrix[row * size + column], values + column, values + row);
        }

        for (nint row = size - 1; row >= 0; row--)
        {
            T sum = values[row];
            for (nint column = size - 1; column > row; column--)
                sum = T.MultiplyAdd(-matrix[row * size + column], values[column], sum);

            values[row] = sum * matrix[row * size + row];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Eliminate(T exchange, T factor, T* pivot, T* other)
    {
        T kept = T.Select(exchange, *other, *pivot);
        *other = T.MultiplyAdd(-factor, kept, T.Select(exchange, *pivot, *other));
        *pivot = kept;
    }
}
