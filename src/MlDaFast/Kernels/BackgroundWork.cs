namespace MlDaFast.Kernels;

/// <summary>One piece of work at a time that the helper threads do while its owner goes on. One thread may use it at a time.</summary>
internal sealed class BackgroundWork
{
    private IParallelWork? _box;

    /// <summary>What the work's pointers point into. The helpers hold on to it, so that an owner may be dropped in mid-work.</summary>
    public object? Memory { get; set; }

    /// <summary>Starts work that cannot fail. The last piece must have been finished.</summary>
    public void Start<TWork>(TWork work, int items, int threads)
        where TWork : struct, IParallelWork
    {
        Box<TWork> box = _box as Box<TWork> ?? new();
        _box = box;
        box.Work = work;
        box.Memory = Memory;
        Workers.Start(box, items, threads);
    }

    /// <summary>Joins in with what is left, and returns when all is done.</summary>
    public void Finish()
    {
        if (_box is not null)
            Workers.Finish(_box);
    }

    private sealed class Box<TWork> : IParallelWork
        where TWork : struct, IParallelWork
    {
        public TWork Work;
        public object? Memory;

        public void Run(int item, int worker) => Work.Run(item, worker);
    }
}
