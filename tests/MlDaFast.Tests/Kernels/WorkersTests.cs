using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public class WorkersTests
{
    [Theory]
    [InlineData(0, 3)]
    [InlineData(1, 3)]
    [InlineData(100, 1)]
    [InlineData(100, 4)]
    public void Each_item_is_done_once_and_no_worker_is_used_twice_at_a_time(int items, int threads)
    {
        int[] done = new int[items];
        int[] busy = new int[threads];
        Workers.Run(items, threads, (item, worker) =>
        {
            Assert.Equal(1, Interlocked.Increment(ref busy[worker]));
            Thread.SpinWait(100);
            Interlocked.Increment(ref done[item]);
            Interlocked.Decrement(ref busy[worker]);
        });

        Assert.Equal(Enumerable.Repeat(1, items), done);
    }

    [Fact]
    public void A_failure_reaches_the_caller_and_the_next_run_is_whole()
    {
        int done = 0;

        Assert.Throws<TimeoutException>(() => Workers.Run(20, 3, (item, _) => _ = item == 7 ? throw new TimeoutException() : 0));
        Workers.Run(20, 3, (_, _) => Interlocked.Increment(ref done));
        Assert.Equal(20, done);
    }

    [Fact]
    public void Nested_concurrent_and_background_work_all_finishes() => Parallel.For(0, 3, _ =>
    {
        var background = new BackgroundWork();
        for (int round = 0; round < 40; round++)
        {
            int[] counts = new int[9];
            int nested = 0;
            background.Start(new Counting(counts), counts.Length, threads: 3);
            if (round % 2 == 0)
                Workers.Run(3, 2, (_, _) => Workers.Run(4, 2, (_, _) => Interlocked.Increment(ref nested)));
            background.Finish();

            Assert.Equal(Enumerable.Repeat(1, counts.Length), counts);
            Assert.Equal(round % 2 == 0 ? 12 : 0, nested);
        }
    });

    [Fact]
    public void Shared_and_background_work_allocate_nothing()
    {
        Counting work = new(new int[4]);
        BackgroundWork background = new();
        Workers.Reserve(2);
        Check.NoAllocation(() =>
        {
            StructWork.Run(work, 4, threads: 2);
            background.Start(work, 4, threads: 2);
            background.Finish();
        });
    }

    private readonly struct Counting(int[] counts) : IParallelWork
    {
        public void Run(int item, int worker)
        {
            Thread.SpinWait(50);
            Interlocked.Increment(ref counts[item]);
        }
    }
}
