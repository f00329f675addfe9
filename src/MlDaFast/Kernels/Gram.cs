namespace MlDaFast.Kernels;

/// <summary>The Gram update: rows are packed a few hundred at a time, and each pack is one <see cref="SymmetricUpdate{TTile}"/>.</summary>
internal static unsafe class Gram
{
    /// <summary>The most rows in one pass over the triangle. Callers lose least with blocks of a multiple of this.</summary>
    public const int BlockRows = 288;

    /// <summary>Few enough for the hardware to prefetch them all, and enough to write several whole lines to each strip.</summary>
    private const int RowsPackedTogether = 8;

    /// <summary>Few enough that their strips are still in the second-level cache when they are balanced.</summary>
    private const int ColumnsPackedTogether = 128;

    /// <summary>Given <paramref name="background"/>, the last pass is left running there; the rows are free again in either case.</summary>
    public static void Add<T>(
        double* rows, int count, int size, double* gram, double* workspace, bool winograd, int threads, BackgroundWork? background)
        where T : unmanaged, ILanes<T>
    {
        for (int passes = (count - 1) / BlockRows + 1; passes > 0; passes--)
        {
            var strips = new Strips<T>(workspace, count / passes);
            int packers = StructWork.ThreadsFor((long)size * size * strips.Depth / 16, threads);
            StructWork.Run(new Packing<T>(rows, size, strips, winograd), (size - 1) / ColumnsPackedTogether + 1, packers);
            if (winograd)
                Apply(new WinogradTile(new(workspace, strips.Depth)), gram, size, threads, passes == 1 ? background : null);
            else
                Apply(new PlainTile<T>(strips, 1), gram, size, threads, passes == 1 ? background : null);
            rows += (nint)strips.Depth * size;
            count -= strips.Depth;
        }
    }

    private static void Apply<TTile>(TTile tile, double* gram, int size, int threads, BackgroundWork? background)
        where TTile : struct, ITile
    {
        var update = new SymmetricUpdate<TTile>(tile, gram, size, size, threads);
        if (background is null || update.Threads == 1)
            update.Apply();
        else
            background.Start(update, update.Pieces, update.Threads);
    }

    private readonly struct Packing<T>(double* rows, int size, Strips<T> strips, bool balance) : IParallelWork
        where T : unmanaged, ILanes<T>
    {
        public void Run(int item, int worker)
        {
            int first = item * ColumnsPackedTogether;
            int end = Math.Min(first + ColumnsPackedTogether, size);
            for (int row = 0; row < strips.Depth; row += RowsPackedTogether)
                strips.PackColumns(rows, size, row, Math.Min(row + RowsPackedTogether, strips.Depth), first, end);
            for (int column = first; balance && column < end; column += T.Count)
                WinogradTile.Balance(strips.At(column), strips.Depth);
        }
    }
}
