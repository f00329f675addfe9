namespace MlDaFast.Kernels;

/// <summary>The Gram update: rows are packed a few hundred at a time, and each pack is one <see cref="SymmetricUpdate{T}"/>.</summary>
internal static unsafe class Gram
{
    /// <summary>The most rows in one pass over the triangle. Callers lose least with blocks of a multiple of this.</summary>
    public const int BlockRows = 256;

    /// <summary>Few enough for the hardware to prefetch them all, and enough to write several whole lines to each strip.</summary>
    private const int RowsPackedTogether = 8;

    public static void Add<T>(double* rows, int count, int size, double* gram, double* workspace, int threads)
        where T : unmanaged, ILanes<T>
    {
        for (int passes = (count - 1) / BlockRows + 1; passes > 0; passes--)
        {
            var strips = new Strips<T>(workspace, count / passes);
            int packers = StructWork.ThreadsFor((long)size * size * strips.Depth / 16, threads);
            StructWork.Run(new Packing<T>(rows, size, strips, packers), packers, packers);
            new SymmetricUpdate<T>(strips, 1, gram, size, size).Apply(threads);
            rows += (nint)strips.Depth * size;
            count -= strips.Depth;
        }
    }

    private readonly struct Packing<T>(double* rows, int size, Strips<T> strips, int parts) : IParallelWork
        where T : unmanaged, ILanes<T>
    {
        public void Run(int item, int worker)
        {
            int end = strips.Depth * (item + 1) / parts;
            for (int row = strips.Depth * item / parts; row < end; row += RowsPackedTogether)
                strips.PackColumns(rows, size, row, Math.Min(row + RowsPackedTogether, end));
        }
    }
}
