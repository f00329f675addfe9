using System.Globalization;

namespace MlDaFast.Files.Tests;

public sealed class ClockTests
{
    private const string Berlin = "data.time_zone=Europe/Berlin";

    private static readonly double[] s_uneven = [2, 2.139, 2.206, 2.315, 2.365, 2.51, 2.58, 2.71, 2.8];

    private readonly Tabled _tables = new();

    [Theory]
    [InlineData("time")]
    [InlineData("t")]
    [InlineData("time_s")]
    [InlineData("Time [s]")]
    [InlineData("time (days)")]
    [InlineData("Time/s")]
    [InlineData("t_ms")]
    [InlineData("elapsed")]
    [InlineData("Elapsed Time (s)")]
    [InlineData("ElapsedSeconds")]
    [InlineData("seconds")]
    public void Uneven_numbers_are_model_time(string column)
    {
        Recording recording = _tables.Read(Tabled.Text(column, s_uneven)).Recording;
        Assert.Null(recording.TimeStep);
        Assert.Equal(s_uneven, recording.Times.ToArray());
        Assert.Empty(_tables.Warnings);
    }

    [Theory]
    [InlineData("Zeit", "rises unevenly")]
    [InlineData("time_constant", "rises unevenly")]
    [InlineData("T", "is ignored")]
    public void What_may_be_an_uneven_clock_is_not_ignored_in_silence(string column, string warning)
    {
        Assert.Equal(0.1, _tables.Read(Tabled.Text(column, s_uneven)).Recording.TimeStep);
        Assert.Contains(warning, Assert.Single(_tables.Warnings));
        Assert.Null(_tables.Read(Tabled.Text(column, s_uneven), $"data.time={column}").Recording.TimeStep);
    }

    [Theory]
    [InlineData("time", "data.time_unit=2", 2)]
    [InlineData("time", "data.time_unit=1 min", 60)]
    [InlineData("time (min)", "data.time_unit=1 h", 60)]
    public void The_unit_divides_the_column(string column, string unit, double divisor) =>
        Assert.Equal(s_uneven.Select(time => time / divisor), _tables.Read(Tabled.Text(column, s_uneven), unit).Recording.Times.ToArray());

    [Fact]
    public void Uneven_dates_need_a_unit_and_start_from_zero()
    {
        string text = Tabled.Text("date", ["2024-05-01 10:00", "2024-05-01 10:30", "2024-05-01 11:15", "2024-05-01 11:27"]);
        Assert.Contains("data.time_unit", _tables.Refusal(text));
        Assert.Equal([0, 0.5, 1.25, 1.45], _tables.Read(text, "data.time_unit=1 h").Recording.Times.ToArray());
    }

    [Theory]
    [InlineData(1 / 610.35, "F3", 0)]
    [InlineData(1 / 610.35, "F4", 0)]
    [InlineData(0.125, "F1", 0)]
    [InlineData(1 / 3.0, "F2", 0)]
    [InlineData(1 / 60.0, "F2", 0)]
    [InlineData(0.04, "F1", 0)]
    [InlineData(0.025, "G6", 9990)]
    public void Rounded_stamps_stay_regular(double step, string format, double first)
    {
        string text = Tabled.Text("time", Enumerable.Range(0, 900).Select(row => first + row * step), format);
        Recording recording = _tables.Read(text, FormattableString.Invariant($"model.dt={step}")).Recording;
        Assert.Equal((900, step, first), (recording.Rows, recording.TimeStep, recording.Times[0]));
        Assert.Empty(_tables.Warnings);
    }

    [Fact]
    public void Rounded_dates_stay_regular_although_their_step_is_not_given()
    {
        var start = new DateTime(2024, 5, 1);
        IEnumerable<string> times = Enumerable.Range(0, 200)
            .Select(row => start.AddSeconds(2.1 * row).ToString("s", CultureInfo.InvariantCulture));
        Assert.Equal(200, _tables.Read(Tabled.Text("time", times)).Recording.Rows);
        Assert.Empty(_tables.Warnings);
    }

    [Fact]
    public void Random_times_are_never_taken_for_a_regular_clock()
    {
        var random = new Random(5);
        Func<double>[] intervals = [() => 0.08 + 0.04 * random.NextDouble(), () => 0.01 - 0.09 * Math.Log(random.NextDouble())];
        foreach (Func<double> interval in intervals)
        {
            double time = 0;
            double[] times = [.. Enumerable.Range(0, 1000).Select(_ => Math.Round(time += interval(), 2))];
            Assert.Equal(times, _tables.Read(Tabled.Text("time", times)).Recording.Times.ToArray());
        }
    }

    [Fact]
    public void Jitter_about_a_regular_clock_is_reported_and_can_be_used()
    {
        var random = new Random(6);
        double[] times = [.. Enumerable.Range(1, 300).Select(row => 0.1 * row + 0.02 * random.NextDouble())];
        Assert.Equal(0.1, _tables.Read(Tabled.Text("time", times)).Recording.TimeStep);
        Assert.Contains("data.time_unit", Assert.Single(_tables.Warnings));
        Assert.Equal(times, _tables.Read(Tabled.Text("time", times), "data.time_unit=1").Recording.Times.ToArray());
    }

    [Fact]
    public void One_stray_time_that_changes_what_a_row_means_is_reported()
    {
        Assert.Null(_tables.Read(Tabled.Text("time", [10, 20, 30, 40, 50, 75])).Recording.TimeStep);
        Assert.Contains("100 times dt", Assert.Single(_tables.Warnings));
        Assert.Contains("line 7: the time is 25 after", _tables.Refusal(Tabled.Text("time", [10, 20, 30, 40, 50, 75]), "data.step=10"));
    }

    [Fact]
    public void A_mistyped_time_does_not_become_millions_of_rows() =>
        Assert.Contains("rows before line 6", _tables.Refusal(Tabled.Text("time", [1, 2, 3, 4, 50_000_000])));

    [Fact]
    public void Sensors_may_log_at_their_own_moments()
    {
        Recording recording =
            _tables.Read("t,x,y\n0,1,\n0,,2\n0.03,,3\n0.1,4,\n0.17,,5\n0.2,6,\n", "measure.variables=['x','y']").Recording;
        Assert.Equal([0, 0.03, 0.1, 0.17, 0.2], recording.Times.ToArray());
        Assert.Equal([1, 2, double.NaN, 3], recording.Readings.Slice(0, 2).Values.ToArray());
    }

    [Theory]
    [InlineData("2024-05-01", 2, "2024-01-01", "2024-02-01", "2024-03-01")]
    [InlineData("2024-02-29", 1, "2023-11-30", "2023-12-31", "2024-01-31")]
    [InlineData("2025-01", 2, "2024-01", "2024-04", "2024-07")]
    [InlineData("2031-01-01", 10, "2019-01-01", "2020-01-01", "2021-01-01")]
    [InlineData("2021-03-26", 1, "2021-01-01", "2021-01-29", "2021-02-26")]
    [InlineData("01/02/2024", 1, "29/01/2024", "30/01/2024", "31/01/2024")]
    [InlineData("1.2.2024 00:30", 3, "31.1.2024 22:00", "31.1.2024 22:30", "31.1.2024 23:00")]
    [InlineData("2024-01-01T00:00:01.000Z", 2, "2024-01-01T00:00:00.000Z", "2024-01-01T00:00:00.250Z", "2024-01-01T00:00:00.500Z")]
    [InlineData("2024-01-01 03:00:00-05:00", 1, "2024-01-01 00:00:00-05:00", "2024-01-01 01:00:00-05:00", "2024-01-01 02:00:00-05:00")]
    [InlineData("10:00:01", 2, "09:59:57", "09:59:58", "09:59:59")]
    [InlineData("0.60", 3, "0.10", "0.20", "0.30")]
    [InlineData("0.415", 1, "0.139", "0.206", "0.315")]
    [InlineData("1700000180", 1, "1700000000", "1700000060", "1700000120")]
    public void Later_times_are_spelt_as_the_table_does(string expected, int leads, params string[] times)
    {
        RecordedTable table = _tables.Read(Tabled.Text("time", times));
        Assert.Equal(times, Enumerable.Range(0, table.Recording.Rows).Select(row => table.TimeLabel(row)));
        Assert.Equal(expected, table.TimeLabel(2, leads));
        Assert.Equal(expected, table.Clock.TimeLabel(leads));
    }

    [Theory]
    [InlineData("2023-03-26 03:00", "2023-03-26 00:00", "2023-03-26 01:00")]
    [InlineData("2023-03-26T03:00:00+02:00", "2023-03-26T00:00:00+01:00", "2023-03-26T01:00:00+01:00")]
    [InlineData("2023-03-27", "2023-03-25", "2023-03-26")]
    [InlineData("2023-10-29 12:00", "2023-10-27 12:00", "2023-10-28 12:00")]
    public void Later_times_follow_the_zone(string expected, params string[] times) =>
        Assert.Equal(expected, _tables.Read(Tabled.Text("time", times), Berlin).TimeLabel(1, 1));

    [Fact]
    public void A_gap_has_the_times_that_were_skipped_and_a_table_without_times_has_model_time()
    {
        RecordedTable table = _tables.Read(Tabled.Text("date", ["2024-01-01", "2024-02-01", "2024-03-01", "2024-06-01"]));
        Assert.Equal(["2024-04-01", "2024-05-01", "2024-06-01"], Enumerable.Range(3, 3).Select(row => table.TimeLabel(row)));
        Assert.Equal(0.5, table.Recording.Times[5], 12);
        Assert.Equal("0.3", _tables.Read("x\n1\n2\n").TimeLabel(1, 2));
    }

    [Fact]
    public void A_clock_change_is_named_and_a_zone_settles_it()
    {
        string autumn = Tabled.Text("time", "01:00 01:30 02:00 02:30 02:00 02:30 03:00".Split(' ').Select(time => $"2023-10-29 {time}"));
        string spring = Tabled.Text("time", "00:30 01:00 01:30 03:00 03:30".Split(' ').Select(time => $"2023-03-26 {time}"));
        Assert.Equal(7, _tables.Read(autumn, Berlin).Recording.Rows);
        Assert.Equal(5, _tables.Read(spring, Berlin).Recording.Rows);
        Assert.Empty(_tables.Warnings);

        Assert.Matches("line 6: .*clock change.*data.time_zone", _tables.Refusal(autumn));
        Assert.Equal(7, _tables.Read(spring).Recording.Rows);
        Assert.Matches("line 5: .*clock change.*data.time_zone", _tables.Warnings[0]);
        Assert.Contains("does not exist in Europe/Berlin", _tables.Refusal("time,x\n2023-03-26 02:30,1\n", Berlin));
        Assert.Contains("'Europe/Berlin'", _tables.Refusal("x\n1\n", "data.time_zone=Europe/Berln"));
    }

    [Fact]
    public void Each_run_has_its_own_clock()
    {
        RecordedTable table = _tables.Read("trial,t,x\na,5,1\n,5.1,2\nb,0,3\nb,0.1,4\nb,0.3,5\n", "data.run=trial");
        Assert.Equal([0, 2], table.Recording.RunStarts);
        Assert.Equal([5, 5.1, 0, 0.1, 0.2, 0.3], table.Recording.Times.ToArray(), (x, y) => Math.Abs(x - y) < 1e-12);
        Assert.Equal("aabbbb", string.Concat(Enumerable.Range(0, 6).Select(table.RunLabel)));
        Assert.Contains("Sort the rows by run", _tables.Refusal("trial,x\na,1\nb,2\na,3\n", "data.run=trial"));
        Assert.Contains("data.run", _tables.Refusal(Tabled.Text("t", [0, 1, 2, 3, 0, 1, 2, 3])));
    }

    [Fact]
    public void Each_file_is_a_run_and_one_uneven_file_makes_all_the_times_count()
    {
        TableSource[] files = [Tabled.Source(Tabled.Text("t", [0, 0.2, 0.4]), "a.csv"), Tabled.Source(Tabled.Text("t", s_uneven), "b.csv")];
        RecordedTable table = RecordedTable.Read(Problem.Parse(Tabled.Model), files);
        Assert.Equal([0, 0.2, 0.4, .. s_uneven], table.Recording.Times.ToArray());
        Assert.Equal(("a.csv", "b.csv"), (table.RunLabel(2), table.RunLabel(3)));
        Assert.Equal([1, 1.5], table.ReadAnother([Tabled.Source(Tabled.Text("t", [1, 1.5]))]).Recording.Times.ToArray());
    }

    [Fact]
    public void Columns_in_memory_follow_the_same_rules()
    {
        var start = new DateTime(2023, 10, 29, 1, 0, 0);
        TableColumn[] columns =
        [
            TableColumn.Of("Date", [start, start.AddHours(1), start.AddHours(1), start.AddHours(3), start, start.AddHours(1)]),
            TableColumn.Of("x (m)", new double[] { 1, 2, double.PositiveInfinity, 4, 5, 6 }),
            TableColumn.Of("trial", new double[] { 7, 7, 7, 7, 8, 8 }),
        ];
        RecordedTable table = RecordedTable.Read(Problem.Parse(Tabled.Model, Berlin, "data.run=trial"), [TableSource.FromColumns(columns)]);
        Assert.Equal([1, 2, double.NaN, double.NaN, 4, 5, 6], table.Recording.Readings.Values.ToArray());
        Assert.Equal(("2023-10-29 03:00:00", "8"), (table.TimeLabel(3), table.RunLabel(5)));
    }

    [Fact]
    public void A_plain_series_does_not_hide_uneven_times()
    {
        using var scratch = new Scratch();
        string path = scratch.Write("t.csv", Tabled.Text("time_s", s_uneven));
        Assert.Contains("uneven times", Assert.Throws<InvalidDataException>(() => Problem.Parse(Tabled.Model).ReadData(path)).Message);
        Assert.Equal(s_uneven.Length, Table.Read(path, "x").Rows);
    }
}
