namespace MlDaFast.Formats.Tests;

/// <summary>Real recordings as their authors publish them. They lie beside the checkout.</summary>
public sealed class PublishedTests
{
    private readonly Reading _reading = new();

    [SkippableFact]
    public void The_ENSO_indices_are_those_of_the_CSV()
    {
        Problem problem = Reading.Log("measure.column=['Nino34', 'WWV']");
        RecordedTable published = _reading.Read(Published("enso/XRO_indices_oras5.nc"), problem);
        RecordedTable clean = _reading.Read(Published("enso/indices.csv"), problem);
        Assert.Equal(Reading.Values(clean).Select(value => (float)value), Reading.Values(published).Select(value => (float)value));
        Assert.Equal(Reading.Times(clean), Reading.Times(published));
        Assert.Equal((1, "2025-07-01"), (published.Recording.TimeStep, published.TimeLabel(551, 7)));
        Assert.Empty(_reading.Warnings);
    }

    [SkippableFact]
    public void The_EMPS_record_has_the_positions_of_the_CSV()
    {
        Recording published =
            _reading.Read(Published("emps/DATA_EMPS.mat"), Reading.Log("measure.column=['qm', 'vir']", "model.dt=0.001")).Recording;
        Series clean = Table.Read(Published("emps/train.csv"), "q");
        Assert.Equal((24841, 0.001), (published.Rows, published.TimeStep));
        Assert.All(Enumerable.Range(0, clean.Rows), row => Assert.Equal(clean[row][0], published.Readings[5 * row][0], 1e-7));
        Assert.Empty(_reading.Warnings);
    }

    [SkippableFact]
    public void The_chemostat_has_uneven_days_and_long_names()
    {
        Recording recording = _reading.Read(Published("chemostat/C1.csv"), Reading.Log("measure.column=['algae', 'rotifers']")).Recording;
        Assert.Null(recording.TimeStep);
        Assert.Equal([0, 0.95, 2.26], recording.Times[..3].ToArray());
        Assert.Equal([1.5, double.NaN, 0.83, 5.42], recording.Readings.Values[..4].ToArray());
        Assert.Empty(_reading.Warnings);
    }

    private static string Published(string name)
    {
        string path = Path.GetFullPath(Path.Combine(Repository.Root, "..", "shared", "recordings", name));
        Skip.IfNot(File.Exists(path), $"{path} is absent.");
        return path;
    }
}
