using MlDaFast.Kernels;

namespace MlDaFast.Tests;

/// <summary>The tile that only some processors choose. It is correct on all, in software if need be.</summary>
public sealed class WinogradSolverTests : DenseSolverContract
{
    private const int Size = 107;

    protected override DenseSolver Solver { get; } = new SimdSolver<Lanes512>(winograd: true);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(100)]
    [InlineData(Gram.BlockRows + 2)]
    public void Columns_in_any_units_keep_their_accuracy(int rows)
    {
        double[] values = Sample.Normal(rows * Size, seed: rows);
        for (int at = 0; at < values.Length; at++)
            values[at] = (values[at] + at % Size % 3) * (at % Size % 10 == 4 ? 0 : Math.Pow(10, at % Size * 37 % 201 - 100));
        double[] expected = GramOf(Backend.Reference.Solver, values);
        double[] actual = GramOf(Solver, values);

        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double norms = Math.Sqrt(expected[i * Size + i]) * Math.Sqrt(expected[j * Size + j]);
                Assert.InRange(Math.Abs(actual[i * Size + j] - expected[i * Size + j]), 0, 1e-14 * norms);
            }
        }
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void A_value_that_is_not_finite_spoils_its_own_column_alone(double value)
    {
        const int Column = 50;
        double[] values = Sample.Normal(9 * Size, seed: 1);
        values[3 * Size + Column] = value;
        double[] gram = GramOf(Solver, values);

        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j <= i; j++)
                Assert.Equal(i != Column && j != Column, double.IsFinite(gram[i * Size + j]));
        }
    }

    private static double[] GramOf(DenseSolver solver, double[] rows)
    {
        var gram = new double[Size * Size];
        solver.AddGram(rows, Size, gram, new double[solver.WorkspaceLength(Size, 1)]);
        return gram;
    }
}
