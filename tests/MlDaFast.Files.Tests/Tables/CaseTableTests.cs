namespace MlDaFast.Files.Tests;

/// <summary>The tables of the cases, each under the settings of its problem file that bear on reading.</summary>
public sealed class CaseTableTests
{
    [Theory]
    [InlineData("uneven-times/data.csv", "x", 2000, 1, null, "model.dt=0.1")]
    [InlineData("forced-spring/data.csv", "x", 1000, 1, 0.2, "model.dt=0.2")]
    [InlineData("several-runs/data.csv", "x", 1200, 6, 0.05, "model.dt=0.05", "data.run=run")]
    [InlineData("clock-change/data.csv", "room", 1344, 1, 0.25, "model.dt=0.25", "data.time_zone=Europe/Berlin")]
    [InlineData("clock-change/spring.csv", "room", 1344, 1, 0.25, "model.dt=0.25", "data.time_zone=Europe/Berlin")]
    [InlineData("weekly-counts/data.csv", "cases", 208, 1, 7.0, "model.dt=7")]
    public void A_case_is_read_without_a_warning(string file, string column, int rows, int runs, double? step, params string[] overrides)
    {
        var tables = new Tabled();
        string text = File.ReadAllText(Path.Combine(Repository.Root, "tests", "cases", file));
        Recording recording = tables.Read(text, [$"measure.column={column}", .. overrides]).Recording;
        Assert.Equal((rows, runs, step), (recording.Rows, recording.RunStarts.Count, recording.TimeStep));
        Assert.Empty(tables.Warnings);
    }

    [Fact]
    public void A_table_without_the_run_column_is_one_run()
    {
        var tables = new Tabled();
        Assert.Single(tables.Read("time,x\n0,1\n0.1,2\n", "data.run=run").Recording.RunStarts);
        Assert.Contains("no column 'run'", Assert.Single(tables.Warnings));
    }
}
