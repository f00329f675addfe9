using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>
/// The right-looking blocked factorisation, and its solve. Each panel is solved in packed form, where it is
/// ready for the <see cref="SymmetricUpdate{TTile}"/> that does nearly all of the arithmetic.
/// </summary>
internal static unsafe class Cholesky<T>
    where T : unmanaged, ILanes<T>
{
    private const int PanelColumns = 96;

    public static bool TryFactor(double* matrix, int size, double* workspace, int threads)
    {
        var strips = new Strips<T>(workspace, PanelColumns);
        for (int first = 0; first < size; first += PanelColumns)
        {
            double* corner = matrix + (nint)first * size + first;
            if (!TryFactorCorner(corner, size, Math.Min(PanelColumns, size - first), strips.At(0)))
                return false;
            int below = size - first - PanelColumns;
            if (below <= 0)
                break;

            double* panel = corner + (nint)PanelColumns * size;
            int solvers = StructWork.ThreadsFor((long)below * PanelColumns * PanelColumns, threads);
            StructWork.Run(new PanelSolve(corner, panel, size, below, strips), StripsOf(below), solvers);
            new SymmetricUpdate<PlainTile<T>>(new(strips, -1), panel + PanelColumns, size, below, threads).Apply();
        }

        return true;
    }

    public static void Solve(double* factor, int size, double* rows, int count, double* workspace, int threads)
    {
        var solve = new RowSolve(factor, size, rows, count, new Strips<T>(workspace, size));
        StructWork.Run(solve, StripsOf(count), StructWork.ThreadsFor((long)size * size * count, threads));
    }

    private static int StripsOf(int rows) => (rows + T.Count - 1) / T.Count;

    /// <summary>Factorises a diagonal block, a strip of rows at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryFactorCorner(double* corner, nint stride, int size, double* strip)
    {
        for (int first = 0; first < size; first += T.Count)
        {
            int count = Math.Min(T.Count, size - first);
            double* rows = corner + first * stride;
            Strips<T>.PackRows(rows, stride, count, first + count, strip);
            Substitution<T>.Forward(corner, stride, first, strip);
            for (int lane = 0; lane < count; lane++)
            {
                double* column = strip + (first + lane) * T.Count;
                T sum = default;
                for (double* earlier = strip; earlier < column; earlier += T.Count)
                    sum = T.MultiplyAdd(T.Of(earlier[lane]), T.Load(earlier), sum);
                (T.Load(column) - sum).Store(column);

                // Any NaN or infinity in the triangle reaches a pivot, so this is the only check needed.
                double pivot = column[lane];
                if (!(pivot > 0 && double.IsFinite(pivot)))
                    return false;
                (T.Load(column) / T.Of(Math.Sqrt(pivot))).Store(column);
            }

            Strips<T>.UnpackRows(strip, count, first + count, rows, stride);
        }

        return true;
    }

    private readonly struct PanelSolve(double* corner, double* panel, nint stride, int count, Strips<T> strips) : IParallelWork
    {
        public void Run(int item, int worker)
        {
            int first = item * T.Count;
            double* strip = strips.At(first);
            double* rows = panel + first * stride;
            Strips<T>.PackRows(rows, stride, count - first, PanelColumns, strip);
            Substitution<T>.Forward(corner, stride, PanelColumns, strip);
            Strips<T>.UnpackRows(strip, count - first, PanelColumns, rows, stride);
        }
    }

    private readonly struct RowSolve(double* factor, int size, double* allRows, int count, Strips<T> strips) : IParallelWork
    {
        public void Run(int item, int worker)
        {
            int first = item * T.Count;
            double* strip = strips.At(worker * T.Count);
            double* rows = allRows + (nint)first * size;
            Strips<T>.PackRows(rows, size, count - first, size, strip);
            Substitution<T>.Forward(factor, size, size, strip);
            Substitution<T>.Backward(factor, size, size, strip);
            Strips<T>.UnpackRows(strip, count - first, size, rows, size);
        }
    }
}
