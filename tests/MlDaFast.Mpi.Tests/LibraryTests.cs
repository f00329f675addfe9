using System.Text.RegularExpressions;

namespace MlDaFast.Mpi.Tests;

[Trait("Category", "Slow")]
public class LibraryTests
{
    [SkippableTheory]
    [InlineData("mpich", 3, "compare")]
    [InlineData("mpich", 2, "tune")]
    [InlineData("mpich", 3, "uneven")]
    [InlineData("openmpi", 2, "compare")]
    public void Ranks_train_save_and_score_as_one_process_does(string mpi, int ranks, string scenario) =>
        Assert.Equal(ranks, Regex.Count(Launcher.Named(mpi).Run(ranks, [.. Launcher.Scenarios, scenario]).Succeeded().Out, "agreed"));

    [SkippableFact]
    public void The_manuals_sample_prints_one_whole_state() =>
        Assert.Equal(40, Launcher.Mpich.Run(2, [.. Launcher.Scenarios, "sample"]).Succeeded().Out.Split(',').Length);

    [SkippableTheory]
    [InlineData("fail", "On rank 1 of 3: The disk is full.")]
    [InlineData("part", "no longer making the same calls")]
    public void Trouble_on_one_rank_reaches_them_all(string scenario, string message)
    {
        Outcome outcome = Launcher.Mpich.Run(3, [.. Launcher.Scenarios, scenario]);
        Assert.Equal(1, outcome.Status);
        Assert.Equal(3, Regex.Count(outcome.Error, message));
    }
}
