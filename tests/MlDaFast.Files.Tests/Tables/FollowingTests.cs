namespace MlDaFast.Files.Tests;

/// <summary>Rows that come after those of a saved model.</summary>
public sealed class FollowingTests
{
    private readonly List<string> _warnings = [];
    private Problem _problem = Problem.Parse(Tabled.Model);
    private TimeLine _clock;

    [Fact]
    public void A_file_goes_on_in_model_time_through_a_gap()
    {
        Train(Tabled.Text("date", ["2024-01-01", "2024-01-02", "2024-01-03"]));
        RecordedTable next = Follow(Tabled.Text("date", ["2024-01-05"]));
        Assert.True(next.FollowsOn);
        Assert.Equal([0.3, 0.4], next.Recording.Times.ToArray().Select(time => Math.Round(time, 12)));
        Assert.Equal(("2024-01-04", "2024-01-07"), (next.TimeLabel(0), _clock.TimeLabel(2)));
    }

    [Fact]
    public void An_uneven_clock_stays_so_however_regular_the_next_rows_are()
    {
        Train(Tabled.Text("t", [0, 0.139, 0.206, 0.315]));
        Assert.Equal([0.5, 1, 1.5], Follow(Tabled.Text("t", [0.5, 1, 1.5])).Recording.Times.ToArray());
        Assert.Equal(["1.57", "2.5"], Live(Tabled.Text("t", [1.57, 2.5])));
    }

    [Fact]
    public void A_regular_clock_in_model_time_may_turn_uneven()
    {
        Train(Tabled.Text("t", [0, 0.1, 0.2]));
        Assert.Equal(["0.3", "gap 0.4", "0.5", "0.55", "0.8"], Live(Tabled.Text("t", [0.3, 0.5, 0.55, 0.8])));
    }

    [Fact]
    public void Another_label_starts_a_run()
    {
        Train("run,t,x\na,0,1\na,0.1,2\n", "data.run=run");
        Assert.Equal(["0.2", "new 0", "0.1"], Live("run,t,x\na,0.2,1\nb,0,2\nb,0.1,3\n"));
        Assert.False(Follow("run,t,x\nc,0,1\n").FollowsOn);
        Assert.Equal("c", _clock.RunLabel);
    }

    [Fact]
    public void A_restarted_service_takes_no_row_twice()
    {
        const string Log = "run,t,x\na,0.2,1\na,0.3,1\nb,0,2\nb,0.1,3\n";
        Train("run,t,x\na,0,1\na,0.1,2\n", "data.run=run");
        Assert.Equal(4, Live(Log).Count);
        Assert.Empty(Live(Log));
        Assert.Equal(["0.2"], Live(Log + "b,0.2,4\n"));
        Assert.Contains("after 4 rows that the model had already seen", _warnings[^1]);
        Assert.Equal([5], Follow(Log + "b,0.2,4\nb,0.3,5\n").Recording.Readings.Values.ToArray());
    }

    [Fact]
    public void A_restart_within_a_repeated_hour_takes_no_row_twice()
    {
        string[] times = [.. "00:30 01:00 01:30 02:00 02:30 02:00 02:30 03:00".Split(' ').Select(time => $"2023-10-29 {time}")];
        Train(Tabled.Text("time", times[..2]), "data.time_zone=Europe/Berlin");
        Assert.Equal(["0.2", "0.3", "0.4", "0.5"], Live(Tabled.Text("time", times[2..6])));
        Assert.Equal(["0.6", "0.7"], Live(Tabled.Text("time", times[2..])));
    }

    [Fact]
    public void After_training_a_clock_that_starts_again_is_new_rows_with_a_warning()
    {
        Train(Tabled.Text("t", [0, 0.1, 0.2]));
        Assert.Equal(["0.3", "0.4"], Live(Tabled.Text("t", [0, 0.1])));
        Assert.Contains("--new-run", Assert.Single(_warnings));
    }

    [Fact]
    public void The_clock_of_format_1_goes_on()
    {
        var snapshot = new Snapshot();
        snapshot.Add("clock", 998, 2, double.NaN);
        _clock = new TimeLine(_problem.Format);
        _clock.Import(snapshot, inputCount: 0);
        Assert.Equal(["gap 0.1", "0.2"], Live(Tabled.Text("time", [1002])));
    }

    private void Train(string text, params string[] overrides)
    {
        _problem = Problem.Parse(Tabled.Model, overrides);
        _clock = RecordedTable.Read(_problem, [Tabled.Source(text)]).Clock;
    }

    private RecordedTable Follow(string text) => RecordedTable.Read(_problem, [Tabled.Source(text)], SaveAndLoad(), _warnings.Add);

    private List<string> Live(string text)
    {
        var rows = new LiveRows(_problem, Tabled.Stream(text), "input", SaveAndLoad(), _warnings.Add);
        List<string> seen = [];
        while (rows.TryRead())
            seen.Add(FormattableString.Invariant($"{(rows.IsGap ? "gap " : rows.StartsRun ? "new " : "")}{rows.Time:G12}"));
        return seen;
    }

    private TimeLine SaveAndLoad()
    {
        var snapshot = new Snapshot();
        _clock.Export(snapshot);
        _clock = new TimeLine(_problem.Format);
        _clock.Import(snapshot, _problem.Inputs.Count);
        return _clock;
    }
}
