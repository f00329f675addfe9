namespace MlDaFast.Cli.Tests;

public sealed class ForecastTests : IDisposable
{
    private readonly Workspace _work = new();

    public ForecastTests() => _work.Train(..500);

    public void Dispose() => _work.Dispose();

    [Theory]
    [InlineData]
    [InlineData("--baseline")]
    public void Saving_between_two_files_gives_what_one_file_does(params string[] options)
    {
        string whole = Forecast([_work.Part(500..), "--spread", .. options]);
        Forecast(_work.Part(500..540), "--save", _work.Model);
        Assert.Equal(whole, Forecast([_work.Part(540..), "--spread", .. options]));
    }

    [Theory]
    [InlineData("hybrid")]
    [InlineData("baseline", "--baseline")]
    public void It_gives_the_backtests_forecast(string scheme, params string[] options)
    {
        Mlda.Succeeds("backtest", _work.Problem, _work.Data, "--train", "500", "--steps", "4", "--every", "30", "--out", _work.Out);
        string[] lines = File.ReadAllLines(_work.Out);
        Assert.Equal("scheme,start,lead,x,y,z", lines[0]);
        Assert.Equal(1 + 2 * 4 * 4, lines.Length);
        Assert.Equal(
            Rows(Forecast([_work.Part(500..530), .. options])).Select((row, lead) => $"{scheme},529,{lead + 1},{row}"),
            lines.Where(line => line.StartsWith($"{scheme},529,", StringComparison.Ordinal)));
    }

    [Fact]
    public void The_statistics_are_those_of_the_members()
    {
        _work.Scratch.Write("out.csv", Forecast("--spread", "--quantiles", "0,1", "--readings", "--members", _work["members.csv"]));
        double[] members = Workspace.Values(_work["members.csv"], "y")[^12..];
        double mean = members.Average(), spread = Math.Sqrt(members.Sum(member => (member - mean) * (member - mean)) / 11);
        Assert.Equal(
            [mean, spread, members.Min(), members.Max()], Workspace.Values(_work.Out, "y_mean", "y_spread", "y_q0", "y_q1")[^4..],
            (expected, actual) => Math.Abs(expected - actual) < 1e-12);
        Assert.Equal(Workspace.Values(_work.Out, "x"), Workspace.Values(_work.Out, "x_predicted"));
    }

    [Fact]
    public void Each_row_of_standard_input_is_answered_as_a_file_would_be()
    {
        string[] live = Rows(Live(File.ReadAllText(_work.Part(500..503))).Out);
        Assert.Equal(12, live.Length);
        Assert.Equal(Rows(Forecast(_work.Part(500..502))).Select((row, lead) => $"501,{lead + 1},{row}"), live[4..8]);
    }

    [Fact]
    public void A_bad_live_row_keeps_the_rows_before_it()
    {
        Live(File.ReadAllText(_work.Part(500..502)) + "oops\n1\n", "--save", _work["next.mlda"])
            .AssertFails(2, "standard input, line 4", "after the 2 rows");
        Assert.Equal(502, SavedModel.Load(_work["next.mlda"]).Hybrid.Filter.Rows);
    }

    [Fact]
    public void Live_times_make_gaps_only_if_their_step_is_known()
    {
        const string Dated = "date,x\n2024-03-01,\n2024-03-02,\n2024-03-04,\n";
        Mlda unknown = Live(Dated), known = Live(Dated, "--set", "data.step=1 d");
        Assert.StartsWith("502,4,", Rows(unknown.Out)[^1]);
        Assert.Contains("line 3: the time column is ignored", unknown.Error);
        Assert.StartsWith("503,4,", Rows(known.Out)[^1]);
        Assert.Contains("line 4: the time skips 1 row", known.Error);
        Live(Dated + "Total,5\n", "--set", "data.step=1 d").AssertFails(2, "line 5: the row has no time");
    }

    [Fact]
    public void A_time_column_is_followed_from_one_file_to_the_next()
    {
        string[] readings = File.ReadAllLines(_work.Data)[1..];
        Mlda.Succeeds("train", _work.Problem, Timed(0, 500), "--out", _work.Model, "--set", "data.time=second");
        string withGap = Forecast(_work.Scratch.Write("gap.csv", $"second,x\n1000,\n1002,\n1004,{readings[502]}\n"));
        Assert.Equal(withGap, Forecast(Timed(502, 1)));
        Mlda.Run("forecast", _work.Model, Timed(499, 2), "--steps", "1", "--out", "-")
            .AssertFails(2, "line 2: the time repeats that of the last row that the model has seen");

        string Timed(int first, int count) =>
            _work.Scratch.Write(
                "timed.csv", "second,x\n" + string.Concat(Enumerable.Range(first, count).Select(row => $"{2 * row},{readings[row]}\n")));
    }

    [Fact]
    public void Known_inputs_drive_the_forecast_period()
    {
        string forces = _work.Scratch.Write(
            "forces.csv", "force\n" + string.Concat(Enumerable.Range(0, Workspace.Rows).Select(row => $"{(row / 25 % 2) - 0.5}\n")));
        using var driven = new Workspace(Problems.Driven + Problems.Quick, "--inputs", forces);
        driven.Train(..540);
        string[] command = ["forecast", driven.Model, "--steps", "40", "--out", driven.Out];
        Mlda.Run(command).AssertFails(2, "known inputs (force)", "39 rows", "--hold-inputs");
        Mlda.Run([.. command, "--inputs", driven.Part(540..550)]).AssertFails(2, "too few rows of inputs");

        Assert.InRange(LargestError("--baseline", "--inputs", driven.Part(540..)), 0, 0.2);
        Assert.InRange(LargestError("--inputs", driven.Part(540..)), 0, 0.4);
        Assert.InRange(LargestError("--baseline", "--hold-inputs"), 1, 10);

        double LargestError(params string[] options)
        {
            Mlda.Succeeds([.. command, .. options]);
            return Workspace.Values(driven.Out, "x")
                .Zip(Workspace.Values(driven.Truth, "x")[540..], (forecast, truth) => Math.Abs(forecast - truth)).Max();
        }
    }

    private static string[] Rows(string table) => table.Split('\n')[1..^1];

    private string Forecast(params string[] options) =>
        Mlda.Succeeds(["forecast", _work.Model, .. options, "--steps", "4", "--out", "-"]).Out;

    private Mlda Live(string input, params string[] options) =>
        Mlda.Run(["forecast", _work.Model, "-", "--steps", "4", "--out", "-", .. options], input, default);
}
