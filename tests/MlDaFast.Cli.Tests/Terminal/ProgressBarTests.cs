namespace MlDaFast.Cli.Tests;

public sealed class ProgressBarTests : IDisposable
{
    private readonly StringWriter _screen = new();
    private readonly Clock _clock = new();
    private readonly ProgressBar _bar;

    public ProgressBarTests() => _bar = new(_screen, _clock);

    public void Dispose() => _screen.Dispose();

    [Theory]
    [InlineData(0.5, "25% training")]
    [InlineData(10, "25% training, 30 s left")]
    [InlineData(100, "25% training, 5 min left")]
    [InlineData(3600, "25% training, 3 h left")]
    public void The_time_left_follows_from_the_stages_own_pace(double seconds, string expected)
    {
        Show("reading", 0, after: 0);
        Show("training", 0, after: 1000);

        Assert.EndsWith(expected, Show("training", 0.25, after: seconds));
    }

    [Fact]
    public void A_stage_that_is_gone_through_again_is_timed_afresh()
    {
        Show("training", 0, after: 0);
        Show("training", 1, after: 1000);
        Show("training", 0, after: 0);

        Assert.EndsWith("10 s left", Show("training", 0.5, after: 10));
    }

    [Fact]
    public void A_new_stage_is_shown_at_once_but_quick_work_shows_nothing()
    {
        Assert.Empty(Show("reading", 0, after: 0));
        Show("reading", 1, after: 1);

        Assert.EndsWith("0% training", Show("training", 0, after: 0));
    }

    [Fact]
    public void A_long_name_makes_way_for_the_time()
    {
        Show(new string('a', 100), 0, after: 0);

        Assert.Matches("^.{68}, 10 s left$", Show(new string('a', 100), 0.5, after: 10));
    }

    private string Show(string stage, double fraction, double after)
    {
        _clock.Seconds += after;
        _bar.Show(stage, fraction);
        return _screen.ToString().Split('\r')[^1].TrimEnd();
    }

    private sealed class Clock : TimeProvider
    {
        public double Seconds { get; set; }

        public override long GetTimestamp() => (long)(Seconds * TimestampFrequency);
    }
}
