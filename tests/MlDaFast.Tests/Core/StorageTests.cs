namespace MlDaFast.Tests;

public class StorageTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 8)]
    [InlineData(5, 9)]
    public unsafe void An_ensemble_gives_back_its_members_by_member_and_by_variable(int variables, int members)
    {
        var ensemble = new Ensemble(variables, members);
        for (int member = 0; member < members; member++)
            ensemble.SetMember(member, Sample.Normal(variables, seed: member));
        Ensemble copy = ensemble.Copy();
        ensemble.Fill(new double[variables]);

        var state = new double[variables];
        for (int member = 0; member < members; member++)
        {
            copy.GetMember(member, state);
            Assert.Equal(Sample.Normal(variables, seed: member), state);
            Assert.Equal(state[^1], copy[variables - 1][member]);
        }

        Assert.Equal(new double[members], ensemble[variables - 1].ToArray());
        fixed (double* last = copy[variables - 1])
            Assert.Equal(0, (long)last % 64);
    }

    [Fact]
    public void Slices_share_their_storage()
    {
        double[] values = [0, 1, 2, 3, 4, 5];
        Series rows = new Series(values, columns: 2).Slice(1, 2);
        rows[1][0] = 9;
        Assert.Equal([2, 3, 9, 5], rows.Values.ToArray());
        Assert.Equal((2, 2, 9.0), (rows.Rows, rows.Columns, values[4]));

        var ensemble = new Ensemble(4, 3);
        ensemble.Slice(1, 2).Fill([7, 8]);
        Assert.Equal([0, 7, 8, 0], Enumerable.Range(0, 4).Select(variable => ensemble[variable][2]));
    }

    [Fact]
    public void Nothing_outside_can_be_reached()
    {
        var ensemble = new Ensemble(3, 5);
        Series series = new Series(4, 2).Slice(1, 2);
        Action[] outside =
        [
            () => _ = ensemble[3].Length, () => _ = ensemble[-1].Length, () => _ = ensemble[1 << 29].Length,
            () => ensemble.GetMember(5, new double[3]), () => ensemble.SetMember(-1, new double[3]),
            () => _ = series[2].Length, () => _ = series[-1].Length, () => _ = series[int.MinValue].Length,
            () => series.Slice(1, 2), () => series.Slice(int.MinValue, 1), () => series.Slice(1, -1),
        ];
        Assert.All(outside, reach => Assert.Throws<ArgumentOutOfRangeException>(reach));
    }

    [Fact]
    public void Wrong_sizes_are_named() => Check.Refused(
        ("members must be at least 1", () => _ = new Ensemble(3, 0)),
        ("Use fewer", () => _ = new Ensemble(1 << 30, 100)),
        ("Use fewer", () => _ = new Ensemble(1, int.MaxValue)),
        ("Use fewer", () => _ = new Series(1 << 30, 100)),
        ("state has 2 values, but 3", () => new Ensemble(3, 2).Fill([1, 2])),
        ("3 and 2 are needed", () => new Ensemble(3, 2).CopyTo(new Ensemble(3, 3))),
        ("whole rows of 2", () => _ = new Series(new double[5], 2)));

    [Theory]
    [InlineData(long.MinValue)]
    [InlineData(-1)]
    [InlineData((1L << 53) + 1)]
    [InlineData(long.MaxValue)]
    public void A_snapshot_keeps_every_bit_of_a_seed(long seed)
    {
        var snapshot = new Snapshot();
        snapshot.Section("filter").AddLong("seed", seed);
        Assert.Equal(seed, snapshot.Long("filter.seed"));
    }
}
