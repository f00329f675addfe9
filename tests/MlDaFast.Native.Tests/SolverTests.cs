namespace MlDaFast.Tests;

public abstract class NativeSolverContract : DenseSolverContract
{
    [SkippableFact]
    public void Results_are_the_same_bits_on_any_thread_count()
    {
        double[][] alone = RunAll(Solver, 801, 40, threads: 1);

        Assert.Equal(alone, RunAll(Solver, 801, 40, threads: 3));
    }

    [SkippableFact]
    public void A_regressions_weights_are_the_same_bits_wherever_their_array_lies()
    {
        const int Features = 101, Targets = 3;
        var regression = new RidgeRegression(Features, Targets, Backend.With(Solver));
        for (int sample = 0; sample < 50; sample++)
            regression.Add(Sample.Normal(Features, seed: sample), Sample.Normal(Targets, seed: -1 - sample));
        double[] SolveAt(int offset)
        {
            Span<double> weights = new AlignedBuffer(offset + Features * Targets).Span[offset..];
            regression.Solve(ridge: 0.1, weights);
            return weights.ToArray();
        }

        Assert.All(Enumerable.Range(1, 7), offset => Assert.Equal(SolveAt(0), SolveAt(offset)));
    }

    [SkippableTheory]
    [InlineData(1)]
    [InlineData(2)]
    public void Nothing_is_allocated(int threads) => AssertNoAllocation(size: 500, threads);
}

public sealed class MklSolverTests : NativeSolverContract
{
    protected override DenseSolver Solver => Installed.Mkl.Backend.Solver;

    [SkippableFact]
    public unsafe void The_applications_thread_count_is_left_as_it_was()
    {
        var setLocalThreads = (delegate* unmanaged<int, int>)((NativeSolver)Solver).Blas.Export("MKL_Set_Num_Threads_Local");
        int before = setLocalThreads(3);

        RunAll(Solver, 50, 10, threads: 1);

        Assert.Equal(3, setLocalThreads(before));
    }
}

public sealed class OpenBlasSolverTests : NativeSolverContract
{
    protected override DenseSolver Solver => Installed.OpenBlas.Backend.Solver;

    [SkippableFact]
    public unsafe void The_library_has_one_thread_during_our_calls_and_the_applications_count_after_them()
    {
        Blas blas = ((NativeSolver)Solver).Blas;
        var getThreads = (delegate* unmanaged<int>)blas.Export("openblas_get_num_threads");
        int before = getThreads();

        using (blas.Serial())
        {
            RunAll(Solver, 500, 40, threads: 2);
            Assert.Equal(1, getThreads());
        }

        Assert.Equal(before, getThreads());
    }
}

public sealed class MathNetSolverTests : DenseSolverContract
{
    protected override DenseSolver Solver { get; } = new MathNetSolver();
}
