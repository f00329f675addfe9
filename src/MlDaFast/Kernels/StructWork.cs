namespace MlDaFast.Kernels;

/// <summary>
/// Hands <see cref="Workers"/> a struct, for kernels that are shared between callers and so own no object to put their arguments in.
/// </summary>
internal static class StructWork
{
    /// <summary>Multiply-adds below which waking another thread costs more than it saves.</summary>
    private const long SmallestSharedWork = 1 << 20;

    /// <summary>The threads worth using on so many multiply-adds.</summary>
    public static int ThreadsFor(long multiplyAdds, int threads) => (int)Math.Clamp(multiplyAdds / SmallestSharedWork, 1, threads);

    public static void Run<TWork>(TWork work, int items, int threads)
        where TWork : struct, IParallelWork
    {
        if (threads == 1)
        {
            for (int item = 0; item < items; item++)
                work.Run(item, 0);
            return;
        }

        Box<TWork> box = Box<TWork>.OfThisThread;
        box.Work = work;
        try
        {
            Workers.Run(box, items, threads);
        }
        finally
        {
            // The box outlives the work, and must not keep its workspaces alive.
            box.Work = default;
        }
    }

    private sealed class Box<TWork> : IParallelWork
        where TWork : struct, IParallelWork
    {
        public TWork Work;

        [field: ThreadStatic]
        public static Box<TWork> OfThisThread => field ??= new();

        public void Run(int item, int worker) => Work.Run(item, worker);
    }
}
