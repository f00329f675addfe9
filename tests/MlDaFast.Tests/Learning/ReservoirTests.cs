using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public class ReservoirTests
{
    public static TheoryData<int, int> Sizes => new() { { 1, 1 }, { 7, 3 }, { 8, 8 }, { 33, 9 }, { 50, 16 }, { 101, 17 } };

    [Theory]
    [MemberData(nameof(Sizes))]
    public void A_step_is_the_tanh_of_both_products(int size, int inputs)
    {
        Reservoir reservoir = Uneven(size, inputs);
        double[] state = Sample.Normal(size, seed: 1);
        double[] input = Sample.Normal(inputs, seed: 2);
        double[] recurrent = Matrices.Product(reservoir.Adjacency.ToDense(), state, size, 1);
        double[] driven = Matrices.Product(reservoir.InputWeights.ToDense(), input, size, 1);

        foreach (Backend backend in new[] { Backend.Simd, Backend.Reference })
        {
            double[] next = [.. Enumerable.Repeat(double.NaN, size), 7];
            reservoir.Step(state, input, next.AsSpan(0, size), backend);
            Check.Close([.. recurrent.Zip(driven, (a, b) => Math.Tanh(a + b)), 7], next, 1e-14);
        }
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void An_ensemble_step_matches_the_reference(int size, int inputs)
    {
        Reservoir reservoir = Uneven(size, inputs);
        foreach (int members in new[] { 1, 8, 15, 17, 30, 33, 47, 56, 65 })
        {
            Ensemble states = Sample.Ensemble(size, members, seed: 1);
            Ensemble drive = Sample.Ensemble(inputs, members, seed: 2);
            Ensemble expected = new(size, members);
            Ensemble actual = Sample.Ensemble(size, members, seed: 3);

            reservoir.Step(states, drive, expected, Backend.Reference);
            reservoir.Step(states, drive, actual);
            Check.Close(expected, actual, 1e-14);
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(5, 0.2)]
    [InlineData(40, 1)]
    [InlineData(300, 3)]
    public void A_random_reservoir_has_its_radius_and_shares_out_its_inputs(int size, double degree)
    {
        for (int seed = 0; seed < 8; seed++)
        {
            Reservoir reservoir = Reservoir.Random(size, inputs: 5, degree, spectralRadius: 0.7, inputScale: 0.1, seed);

            Assert.Equal(0.7, SpectralRadius.Of(reservoir.Adjacency), 1e-9);
            Assert.InRange(reservoir.Adjacency.Values.Length, (int)(size * degree), (int)(size * degree) + 1);
            Assert.Equal(Enumerable.Range(0, size + 1), reservoir.InputWeights.RowStarts.ToArray());
            Assert.All(reservoir.InputWeights.Values.ToArray(), weight => Assert.InRange(weight, -0.1, 0.1));
            Assert.All(reservoir.InputWeights.ColumnIndices.ToArray().CountBy(input => input),
                share => Assert.Equal(Math.Max(1, size / 5), share.Value));
        }
    }

    [Fact]
    public void The_seed_decides_the_reservoir()
    {
        static double[] Draw(long seed) => Reservoir.Random(20, 2, 3, 0.9, 1, seed).Adjacency.ToDense();

        Assert.Equal(Draw(1), Draw(1));
        Assert.NotEqual(Draw(1), Draw(2));
    }

    [Fact]
    public void Wrong_sizes_and_overlap_are_refused()
    {
        Reservoir reservoir = Uneven(4, 2);
        double[] state = new double[4];

        Assert.ThrowsAny<ArgumentException>(() => reservoir.Step(state, new double[3], new double[4]));
        Assert.ThrowsAny<ArgumentException>(() => reservoir.Step(state, new double[2], state));
        Assert.ThrowsAny<ArgumentException>(() => reservoir.Step(new Ensemble(4, 3), new Ensemble(2, 4), new Ensemble(4, 3)));
        Assert.ThrowsAny<ArgumentException>(() => new Reservoir(reservoir.InputWeights, reservoir.InputWeights));
        Assert.ThrowsAny<ArgumentException>(() => Reservoir.Random(2, 1, degree: 3, 0.9, 1));
        Assert.ThrowsAny<ArgumentException>(() => Reservoir.Random(9, 1, 3, spectralRadius: -1, 1));
    }

    [Fact]
    public void Steps_allocate_nothing()
    {
        Reservoir reservoir = Uneven(21, 3);
        double[] state = new double[21];
        double[] input = new double[3];
        double[] next = new double[21];
        Ensemble states = new(21, 15);
        Ensemble inputs = new(3, 15);
        Ensemble nexts = new(21, 15);
        Check.NoAllocation(() =>
        {
            reservoir.Step(state, input, next);
            reservoir.Step(states, inputs, nexts);
        });
    }

    private static Reservoir Uneven(int size, int inputs) =>
        new(Matrices.RandomSparse(size, size, size % 2, seed: size), Matrices.RandomSparse(size, inputs, inputs % 2, seed: inputs));
}
