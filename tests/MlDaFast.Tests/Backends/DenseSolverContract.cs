namespace MlDaFast.Tests;

/// <summary>What every fast <see cref="DenseSolver"/> must do. The tests of the native solvers share this file.</summary>
public abstract class DenseSolverContract
{
    private const int GuardLength = 11;
    private const double Guard = 12345;

    protected abstract DenseSolver Solver { get; }

    private static DenseSolver Reference => Backend.Reference.Solver;

    [SkippableTheory]
    [InlineData(1, 1)]
    [InlineData(2, 3)]
    [InlineData(7, 1)]
    [InlineData(8, 257)]
    [InlineData(9, 600)]
    [InlineData(25, 13)]
    [InlineData(96, 5)]
    [InlineData(97, 9)]
    [InlineData(149, 17)]
    public void Each_step_matches_the_reference(int size, int rows) => CompareWithReference(size, rows);

    [SkippableFact]
    public void Every_small_size_matches_the_reference()
    {
        for (int size = 1; size <= 34; size++)
            CompareWithReference(size, 1 + size * 7 % 11);
    }

    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData(192, 256)]
    [InlineData(289, 513)]
    [InlineData(613, 67)]
    public void Sizes_of_many_blocks_match_the_reference(int size, int rows) => CompareWithReference(size, rows);

    [SkippableTheory]
    [InlineData(0, 0, 0.0)]
    [InlineData(5, 5, -1.0)]
    [InlineData(100, 100, -1.0)]
    [InlineData(99, 3, 1e3)]
    [InlineData(0, 0, double.NaN)]
    [InlineData(100, 100, double.NaN)]
    [InlineData(100, 0, double.NaN)]
    [InlineData(9, 8, double.NaN)]
    [InlineData(100, 100, double.PositiveInfinity)]
    [InlineData(40, 40, double.PositiveInfinity)]
    [InlineData(98, 97, double.NegativeInfinity)]
    public void A_matrix_that_is_not_finite_and_positive_definite_is_refused(int row, int column, double value)
    {
        const int Size = 101;
        double[] matrix = Identity(Size);
        matrix[row * Size + column] = value;

        Assert.False(Solver.TryFactor(matrix, Size, new double[Solver.WorkspaceLength(Size, 1)]));
    }

    /// <summary>The lower triangles of the Gram matrix and its factor, and the solutions, with guards round every buffer.</summary>
    protected static double[][] RunAll(DenseSolver solver, int size, int rows, int threads)
    {
        double[] values = Sample.Normal(rows * size, seed: size + rows);
        AlignedBuffer features = Guarded(values);
        AlignedBuffer matrix = Guarded(Identity(size));
        AlignedBuffer solutions = Guarded(values);
        AlignedBuffer workspace = Guarded([.. Enumerable.Repeat(double.NaN, solver.WorkspaceLength(size, threads))]);

        solver.AddGram(Inside(features), size, Inside(matrix), Inside(workspace), threads);
        double[] gram = TakeLower(Inside(matrix), size);
        Assert.True(solver.TryFactor(Inside(matrix), size, Inside(workspace), threads));
        double[] factor = TakeLower(Inside(matrix), size);
        solver.Solve(Inside(matrix), size, Inside(solutions), Inside(workspace), threads);

        foreach (AlignedBuffer buffer in new[] { matrix, solutions, workspace })
        {
            Assert.False(buffer.Span[..GuardLength].ContainsAnyExcept(Guard) || buffer.Span[^GuardLength..].ContainsAnyExcept(Guard),
                "A guard was overwritten.");
        }

        return [gram, factor, Inside(solutions).ToArray()];
    }

    protected void AssertNoAllocation(int size, int threads)
    {
        DenseSolver solver = Solver;
        double[] features = Sample.Normal(100 * size, seed: 1);
        double[] identity = Identity(size);
        double[] matrix = new double[size * size];
        double[] workspace = new double[solver.WorkspaceLength(size, threads)];
        Check.NoAllocation(
            () =>
            {
                identity.CopyTo(matrix, 0);
                solver.AddGram(features, size, matrix, workspace, threads);
                solver.TryFactor(matrix, size, workspace, threads);
                solver.Solve(matrix, size, features, workspace, threads);
            },
            repeats: 3);
    }

    private void CompareWithReference(int size, int rows)
    {
        foreach ((double[] expected, double[] actual) in RunAll(Reference, size, rows, 1).Zip(RunAll(Solver, size, rows, 1)))
            Check.Close(expected, actual, 1e-11);
    }

    private static double[] Identity(int size) => [.. Enumerable.Range(0, size * size).Select(i => i % (size + 1) == 0 ? 1.0 : 0.0)];

    /// <summary>The values start off a cache line, but always by the same amount, as MKL's rounding depends on alignment.</summary>
    private static AlignedBuffer Guarded(double[] values)
    {
        var buffer = new AlignedBuffer(values.Length + 2 * GuardLength);
        buffer.Span.Fill(Guard);
        values.CopyTo(Inside(buffer));
        return buffer;
    }

    private static Span<double> Inside(AlignedBuffer guarded) => guarded.Span[GuardLength..^GuardLength];

    /// <summary>Also fills the upper triangle with NaN, which the next step must ignore.</summary>
    private static double[] TakeLower(Span<double> matrix, int size)
    {
        var lower = new List<double>();
        for (int row = 0; row < size; row++)
        {
            lower.AddRange(matrix.Slice(row * size, row + 1));
            matrix.Slice(row * size + row + 1, size - row - 1).Fill(double.NaN);
        }

        return [.. lower];
    }
}
