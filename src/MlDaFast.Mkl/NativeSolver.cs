using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The dense solves in a native library, to which our row-major lower triangle is a column-major upper one. The library is
/// held to one thread, and our own threads share out fixed bands of the triangle: so the two never compete for cores, and
/// the result does not depend on the thread count.
/// </summary>
internal sealed unsafe class NativeSolver(string name, Blas blas) : DenseSolver
{
    private const int BandRows = 384;
    private const int RowsSolvedTogether = 64;

    /// <summary>Without dsyrk, a triangle this small is computed as a whole square.</summary>
    private const int SmallestTriangle = 96;

    public override string Name => name;

    public Blas Blas => blas;

    public override int WorkspaceLength(int size, int threads) => RowsSolvedTogether * size + AlignedBuffer.Line;

    protected override void AddGramCore(ReadOnlySpan<double> rows, int size, Span<double> gram, Span<double> workspace, int threads)
    {
        int count = rows.Length / size;
        fixed (double* source = rows, target = gram)
        {
            var bands = new GramBands(blas, source, count, size, target);
            StructWork.Run(bands, bands.Count, StructWork.ThreadsFor((long)size * size * count / 2, threads));
        }
    }

    protected override bool TryFactorCore(Span<double> matrix, int size, Span<double> workspace, int threads)
    {
        using Blas.SerialScope serial = blas.Serial();
        fixed (double* target = matrix)
            return blas.TryFactorUpper(size, target) && HasFiniteDiagonal(matrix, size);
    }

    protected override void SolveCore(ReadOnlySpan<double> factor, int size, Span<double> rows, Span<double> workspace, int threads)
    {
        using Blas.SerialScope serial = blas.Serial();
        fixed (double* upper = factor, scratch = workspace)
        {
            // MKL's rounding depends on alignment, and the rows are often a user's array, which the collector puts anywhere.
            double* aligned = scratch + (0 - (nuint)scratch) / sizeof(double) % AlignedBuffer.Line;
            for (int first = 0; first < rows.Length; first += RowsSolvedTogether * size)
            {
                Span<double> some = rows.Slice(first, Math.Min(RowsSolvedTogether * size, rows.Length - first));
                var copy = new Span<double>(aligned, some.Length);
                some.CopyTo(copy);
                blas.SolveUpper(size, upper, some.Length / size, aligned);
                copy.CopyTo(some);
            }
        }
    }

    /// <summary>Not every dpotrf reports a NaN or an infinity, but any in the triangle reaches the diagonal.</summary>
    private static bool HasFiniteDiagonal(ReadOnlySpan<double> factor, int size)
    {
        for (int i = 0; i < size; i++)
        {
            if (!double.IsFinite(factor[i * size + i]))
                return false;
        }

        return true;
    }

    private readonly struct GramBands(Blas blas, double* rows, int count, int size, double* gram) : IParallelWork
    {
        public int Count => (size + BandRows - 1) / BandRows;

        public void Run(int item, int worker)
        {
            // From the bottom, so that the longest bands start first.
            int end = size - item * BandRows;
            int first = Math.Max(end - BandRows, 0);
            using Blas.SerialScope serial = blas.Serial();
            AddRectangle(first, end, 0, first);
            AddTriangle(first, end);
        }

        private void AddTriangle(int first, int end)
        {
            if (blas.HasSyrk)
            {
                blas.AddSquare(end - first, count, rows + first, gram + (nint)first * size + first, size);
            }
            else if (end - first <= SmallestTriangle)
            {
                AddRectangle(first, end, first, end);
            }
            else
            {
                int middle = first + AlignedBuffer.Pad((end - first) / 2);
                AddTriangle(first, middle);
                AddRectangle(middle, end, first, middle);
                AddTriangle(middle, end);
            }
        }

        private void AddRectangle(int firstRow, int endRow, int firstColumn, int endColumn)
        {
            double* corner = gram + (nint)firstRow * size + firstColumn;
            blas.AddProduct(endColumn - firstColumn, endRow - firstRow, count, rows + firstColumn, rows + firstRow, corner, size);
        }
    }
}
