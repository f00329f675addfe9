using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>
/// A matrix packed into aligned strips one vector wide, each of which a kernel reads from end to end.
/// Lanes past the matrix's edge may hold anything, as no lane ever mixes with another.
/// </summary>
internal readonly unsafe struct Strips<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The doubles after each strip. An odd number of lines keeps neighbours out of each other's cache sets.</summary>
    public const int Spare = 3 * AlignedBuffer.Line;

    private readonly double* _first;

    public Strips(double* workspace, int depth)
    {
        _first = workspace + (0 - (nuint)workspace) / sizeof(double) % AlignedBuffer.Line;
        Depth = depth;
    }

    /// <summary>The vectors in each strip.</summary>
    public int Depth { get; }

    /// <summary>The distance between strips.</summary>
    public nint Stride => Depth * T.Count + Spare;

    /// <summary>The strip whose first lane is <paramref name="lane"/>, a multiple of the vector's width.</summary>
    public double* At(int lane) => _first + (nint)((uint)lane / (uint)T.Count) * Stride;

    /// <summary>Packs a block of a matrix of <see cref="Depth"/> rows, whose columns become lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PackColumns(double* matrix, int columns, int firstRow, int endRow, int firstColumn, int endColumn)
    {
        double* end = matrix + (nint)Depth * columns;
        nint nextBlock = (nint)(endRow - firstRow) * columns;
        for (int column = firstColumn; column < endColumn; column += T.Count)
        {
            double* source = matrix + (nint)firstRow * columns + column;
            double* target = At(column) + firstRow * T.Count;
            for (int row = firstRow; row < endRow; row++, source += columns, target += T.Count)
            {
                Prefetch.Line(source + nextBlock);

                // A short last strip reads on into the next row, which is harmless until the matrix ends.
                if (source + T.Count <= end)
                {
                    T.Load(source).Store(target);
                    continue;
                }

                for (int lane = 0; lane < T.Count; lane++)
                    target[lane] = source + lane < end ? source[lane] : 0;
            }
        }
    }

    /// <summary>Makes one strip from up to a vector's count of rows, which become its lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void PackRows(double* rows, nint stride, int count, int length, double* strip)
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            double* row = rows + Math.Min(lane, count - 1) * stride;
            for (nint i = 0; i < length; i++)
                strip[i * T.Count + lane] = row[i];
        }
    }

    /// <summary>The inverse of <see cref="PackRows"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void UnpackRows(double* strip, int count, int length, double* rows, nint stride)
    {
        for (int lane = 0; lane < Math.Min(count, T.Count); lane++)
        {
            double* row = rows + lane * stride;
            for (nint i = 0; i < length; i++)
                row[i] = strip[i * T.Count + lane];
        }
    }
}
