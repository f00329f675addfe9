using System.Runtime.ExceptionServices;

namespace MlDaFast.Kernels;

/// <summary>Work that splits into independent items. Its result must not depend on which worker takes which item.</summary>
internal interface IParallelWork
{
    /// <param name="item">The item to do.</param>
    /// <param name="worker">Below the thread count, and used by one thread at a time: it indexes scratch space.</param>
    void Run(int item, int worker);
}

/// <summary>
/// The process's helper threads. Unlike <see cref="Parallel"/>, a run allocates nothing. One caller has them
/// at a time; a nested or concurrent caller does its work alone, so cores are never oversubscribed.
/// </summary>
internal static class Workers
{
    private const int SpinsBeforeSleep = 2000;

    private static readonly List<Helper> s_helpers = [];
    private static int s_taken;
    private static IParallelWork? s_work;
    private static volatile IParallelWork? s_background;
    private static int s_busyHelpers;
    private static int s_items;
    private static int s_lastItem;
    private static ExceptionDispatchInfo? s_failure;

    /// <summary>Starts a helper's work on a thread of the host's; null for one of our own.</summary>
    public static Action<Action>? Starter { get; set; }

    /// <summary>Ends the helpers once they are free. Later work starts new ones.</summary>
    public static void Stop()
    {
        for (SpinWait wait = default; !TryTake();)
            wait.SpinOnce();

        lock (s_helpers)
        {
            s_helpers.ForEach(helper => helper.Stop());
            s_helpers.Clear();
        }

        Volatile.Write(ref s_taken, 0);
    }

    /// <summary>Starts the threads now, so that no later run allocates.</summary>
    public static void Reserve(int threads)
    {
        lock (s_helpers)
        {
            while (s_helpers.Count < threads - 1)
                s_helpers.Add(new Helper(s_helpers.Count + 1));
        }
    }

    /// <summary>Does items 0 to <paramref name="items"/> − 1, started in that order, and rethrows the first failure.</summary>
    public static void Run(IParallelWork work, int items, int threads)
    {
        if (!TryHandOut(work, items, Math.Min(threads, items) - 1))
            return;
        ExceptionDispatchInfo? failure = Join();
        Volatile.Write(ref s_taken, 0);
        failure?.Throw();
    }

    /// <summary>
    /// Leaves work that cannot fail to the helpers, until <see cref="Finish"/>. Whoever next needs them
    /// finishes it first, so it never keeps them from other work, even if its caller has gone.
    /// </summary>
    public static void Start(IParallelWork work, int items, int threads)
    {
        if (!TryHandOut(work, items, Math.Min(threads, items) - 1))
            return;
        s_background = work;
        Volatile.Write(ref s_taken, 0);
    }

    /// <summary>Returns once started work is done, having taken a share of what was left.</summary>
    public static void Finish(IParallelWork work)
    {
        for (SpinWait wait = default; s_background == work; wait.SpinOnce())
        {
            if (TryTake())
                Volatile.Write(ref s_taken, 0);
        }
    }

    /// <summary>For coarse work, where a closure's allocation does not matter.</summary>
    public static void Run(int items, int threads, Action<int, int> runItemOnWorker) =>
        Run(new DelegateWork(runItemOnWorker), items, threads);

    /// <summary>False if there are no helpers to be had, in which case the work has been done here.</summary>
    private static bool TryHandOut(IParallelWork work, int items, int helpers)
    {
        if (helpers <= 0 || !TryTake())
        {
            for (int item = 0; item < items; item++)
                work.Run(item, 0);
            return false;
        }

        try
        {
            if (s_helpers.Count < helpers)
                Reserve(helpers + 1);
        }
        catch
        {
            // A thread that could not be had must not keep the others from later work.
            Volatile.Write(ref s_taken, 0);
            throw;
        }

        s_work = work;
        s_items = items;
        s_lastItem = -1;
        s_busyHelpers = helpers;
        for (int i = 0; i < helpers; i++)
            s_helpers[i].Start.Set();
        return true;
    }

    private static bool TryTake()
    {
        if (Interlocked.Exchange(ref s_taken, 1) == 1)
            return false;
        if (s_background is not null)
        {
            Join();
            s_background = null;
        }

        return true;
    }

    private static ExceptionDispatchInfo? Join()
    {
        TakeItems(0);
        for (int i = 0; i < s_busyHelpers; i++)
            Await(s_helpers[i].Finished);
        ExceptionDispatchInfo? failure = s_failure;
        s_work = null;
        s_failure = null;
        return failure;
    }

    private static void TakeItems(int worker)
    {
        try
        {
            for (int item; s_failure is null && (item = Interlocked.Increment(ref s_lastItem)) < s_items;)
                s_work!.Run(item, worker);
        }
        catch (Exception exception)
        {
            Interlocked.CompareExchange(ref s_failure, ExceptionDispatchInfo.Capture(exception), null);
        }
    }

    private static void Await(Signal signal)
    {
        // Steps follow each other within microseconds, and waking a sleeping thread takes tens of them.
        for (int spin = 0; spin < SpinsBeforeSleep && !signal.IsSet; spin++)
            Thread.SpinWait(1);
        signal.WaitAndReset();
    }

    private sealed class DelegateWork(Action<int, int> run) : IParallelWork
    {
        public void Run(int item, int worker) => run(item, worker);
    }

    private sealed class Signal
    {
        private volatile bool _isSet;

        public bool IsSet => _isSet;

        public void Set()
        {
            lock (this)
            {
                _isSet = true;
                Monitor.Pulse(this);
            }
        }

        public void WaitAndReset()
        {
            if (!_isSet)
            {
                lock (this)
                {
                    while (!_isSet)
                        Monitor.Wait(this);
                }
            }

            _isSet = false;
        }
    }

    private sealed class Helper
    {
        private bool _isStopped;

        public Helper(int worker)
        {
            if (Starter is { } start)
                start(() => Serve(worker));
            else
                new Thread(() => Serve(worker), ThreadStack.Bytes) { IsBackground = true, Name = "MlDaFast worker" }.Start();
        }

        public Signal Start { get; } = new();

        public Signal Finished { get; } = new();

        public void Stop()
        {
            _isStopped = true;
            Start.Set();
        }

        private void Serve(int worker)
        {
            for (Await(Start); !_isStopped; Await(Start))
            {
                TakeItems(worker);
                Finished.Set();
            }
        }
    }
}
