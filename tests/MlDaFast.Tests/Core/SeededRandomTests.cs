namespace MlDaFast.Tests;

public class SeededRandomTests
{
    /// <summary>Saved models and published figures depend on the sequence. These come from SplitMix64 written out in Python.</summary>
    [Fact]
    public void The_sequence_is_fixed()
    {
        var random = new SeededRandom(1);
        Assert.Equal([3395948882924712079, 8702843941935282423], (long[])[random.NextSeed(), random.NextSeed()]);
        Assert.Equal(8907361682924718499, random.Fork(-7).NextSeed());
    }

    [Fact]
    public void Normal_numbers_follow_the_Gaussian_into_its_tails()
    {
        const int Count = 2_000_000;
        double[] values = Sample.Normal(Count, seed: 1);
        (double Bound, double Beyond)[] tails =
        [
            (0, 0.5), (0.1, 0.4601722), (0.5, 0.3085375), (1, 0.1586553), (2, 0.0227501), (3, 0.0013499), (3.9, 4.81e-5),
        ];
        foreach ((double bound, double beyond) in tails)
        {
            double tolerance = 4 * Math.Sqrt(Count * beyond * (1 - beyond));
            Assert.Equal(Count * beyond, values.Count(value => value > bound), tolerance);
            Assert.Equal(Count * beyond, values.Count(value => value < -bound), tolerance);
        }

        Assert.Equal(1, values.Average(value => value * value), 4 * Math.Sqrt(2.0 / Count));
    }

    [Fact]
    public void Indices_and_uniform_numbers_fill_their_ranges_evenly()
    {
        var random = new SeededRandom(2);
        int[] indices = new int[7], uniforms = new int[7];
        for (int i = 0; i < 70_000; i++)
        {
            indices[random.NextIndex(7)]++;
            uniforms[(int)(7 * random.NextUniform())]++;
        }

        Assert.All(indices.Concat(uniforms), count => Assert.InRange(count, 9_600, 10_400));
    }

    [Fact]
    public void Forks_of_neighbouring_seeds_rows_and_variables_are_unrelated()
    {
        const int Side = 40, Count = Side * Side * Side;
        double[] draws =
        [
            .. Enumerable.Range(0, Count).Select(i => new SeededRandom(i % Side).Fork(i / Side % Side).Fork(i / Side / Side).NextNormal()),
        ];

        Assert.Equal(Count, draws.Distinct().Count());
        foreach (int neighbour in (int[])[1, Side, Side * Side])
            Assert.Equal(0, draws.Zip(draws.Skip(neighbour), (a, b) => a * b).Average(), 4 / Math.Sqrt(Count));
    }
}
