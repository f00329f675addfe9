namespace MlDaFast.Tests;

public sealed class SimdSolverTests : DenseSolverContract
{
    protected override DenseSolver Solver => Backend.Simd.Solver;

    [Fact]
    [Trait("Category", "Slow")]
    public void Results_are_the_same_bits_on_any_thread_count()
    {
        double[][] alone = RunAll(Solver, 531, 300, threads: 1);

        Assert.Equal(alone, RunAll(Solver, 531, 300, threads: 2));
        Assert.Equal(alone, RunAll(Solver, 531, 300, threads: 5));
    }

    [Fact]
    public void One_thread_allocates_nothing() => AssertNoAllocation(size: 30, threads: 1);

    [Fact]
    [Trait("Category", "Slow")]
    public void Two_threads_allocate_nothing() => AssertNoAllocation(size: 600, threads: 2);

    [Fact]
    public void Wrong_lengths_are_refused()
    {
        double[] workspace = new double[Solver.WorkspaceLength(3, 1)];

        Assert.Throws<ArgumentException>(() => Solver.AddGram(new double[4], 3, new double[9], workspace));
        Assert.Throws<ArgumentException>(() => Solver.TryFactor(new double[8], 3, workspace));
        Assert.Throws<ArgumentException>(() => Solver.Solve(new double[9], 3, new double[3], workspace.AsSpan(1)));
    }
}
