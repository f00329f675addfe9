namespace MlDaFast.Mpi.Tests;

public class SlabsTests
{
    private static readonly HybridSettings s_settings =
        new() { Filter = new() { Localization = 2.4 }, Reservoir = new() { Patch = 2, Halo = 1 } };

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Every_held_variable_has_exactly_one_owner_and_halos_cover_the_reach(bool periodic)
    {
        foreach (Grid grid in (Grid[])[new(7, 1, 2, periodic), new(67, 1, 1, periodic), new(3, 29, 2, periodic)])
        {
            for (int ranks = 1; ranks <= 7; ranks++)
            {
                var slabs = new Slabs(Field(grid), Measurement.Of([.. Enumerable.Range(0, grid.Variables)], 1), s_settings, ranks);
                Assert.Equal(Enumerable.Range(0, grid.Variables), slabs.Owned.SelectMany(Variables));
                for (int holder = 0; holder < ranks; holder++)
                {
                    IEnumerable<int> received = Enumerable.Range(0, ranks).SelectMany(owner => slabs.Overlap(owner, holder))
                        .SelectMany(Variables);
                    Assert.Equal(
                        Enumerable.Range(0, slabs.Held[holder].Count),
                        received.Select(variable => slabs.IndexIn(slabs.Held[holder], variable)).Order());
                    Assert.NotEqual(0, slabs.Owned[holder].Count);
                    foreach (GridPoint point in Variables(slabs.Owned[holder]).Select(grid.PointOf))
                    {
                        Assert.All([-5, 5], step => Assert.NotEqual(
                            -1, slabs.IndexIn(slabs.Held[holder], grid.VariableAt((int)point.X + step, (int)point.Y + step, 0))));
                    }
                }
            }
        }
    }

    [Fact]
    public void What_cannot_be_split_is_explained()
    {
        Measurement first = Measurement.Of([0], 1);
        (string Phrase, Func<object> Split)[] cases =
        [
            ("grid", () => new Slabs(new Lorenz63(), first, new(), 2)),
            ("fewer ranks", () => new Slabs(new Lorenz96(4), first, new(), 5)),
            ("filter.localization", () => new Slabs(new Lorenz96(), first, new() { Filter = new() { Localization = 0 } }, 2)),
            ("reservoir.patch", () => new Slabs(new Lorenz96(), first, new() { Reservoir = new() { Patch = 0 } }, 2)),
            ("position", () => new Slabs(new Lorenz96(), Measurement.Nonlinear(1, (_, _) => { }, 1), new(), 2)),
        ];
        Assert.All(cases, bad => Assert.Contains(bad.Phrase, Assert.Throws<ArgumentException>(bad.Split).Message));
    }

    private static IEnumerable<int> Variables(Stretch stretch) => Enumerable.Range(stretch.First, stretch.Count);

    private static StepFunctionModel Field(Grid grid) => new((_, _) => { }, new double[grid.Variables], 1, grid: grid);
}
