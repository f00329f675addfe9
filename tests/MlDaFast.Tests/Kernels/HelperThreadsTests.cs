using MlDaFast.Kernels;

namespace MlDaFast.Tests;

/// <summary>It replaces the process's helpers, so nothing runs beside it.</summary>
[CollectionDefinition(nameof(HelperThreadsTests), DisableParallelization = true)]
[Collection(nameof(HelperThreadsTests))]
public class HelperThreadsTests
{
    [Fact]
    public void A_host_supplies_the_threads_and_gets_them_back()
    {
        List<Thread> lent = [];
        HelperThreads.Stop();
        HelperThreads.Starter = work =>
        {
            lent.Add(new Thread(work.Invoke) { IsBackground = true });
            lent[^1].Start();
        };
        try
        {
            using var both = new Barrier(2);
            var used = new Thread[2];
            Workers.Run(2, Backend.Simd.WithThreads(2).Threads, (_, worker) =>
            {
                used[worker] = Thread.CurrentThread;
                Assert.True(both.SignalAndWait(TimeSpan.FromMinutes(1)));
            });
            Assert.Same(Assert.Single(lent), used[1]);
        }
        finally
        {
            HelperThreads.Starter = null;
            HelperThreads.Stop();
        }

        Assert.True(lent[0].Join(TimeSpan.FromMinutes(1)));
    }
}
