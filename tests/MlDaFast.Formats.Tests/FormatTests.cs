using System.IO.Compression;
using static MlDaFast.Formats.Tests.Reading;

namespace MlDaFast.Formats.Tests;

public sealed class FormatTests
{
    private readonly Reading _reading = new();

    public static TheoryData<string> Logs =>
        [.. Directory.GetFiles(Fixture(""), "log*").Select(Path.GetFileName).Where(name => name != "log.csv").Order()];

    [Theory]
    [MemberData(nameof(Logs))]
    public void Every_format_gives_what_the_clean_table_does(string name)
    {
        RecordedTable clean = _reading.Read("log.csv", Log());
        RecordedTable table = _reading.Read(name, Log());
        Assert.Equal(Values(clean), Values(table));
        Assert.Equal(Times(clean), Times(table).Select(time => time.Replace('T', ' ').TrimEnd('Z')));
        Assert.All(_reading.Warnings, warning => Assert.Contains("the time skips 1 row", warning));
    }

    [Theory]
    [MemberData(nameof(Logs))]
    public void Every_format_may_be_compressed_and_come_through_a_pipe(string name)
    {
        // A decompressing stream cannot seek, like a pipe.
        using var pipe = new GZipStream(new MemoryStream(Packed.Gzip(Packed.Gzip(Bytes(name)))), CompressionMode.Decompress);
        Assert.Equal(Values(_reading.Read("log.csv", Log())), Values(RecordedTable.Read(Log(), [TableSource.FromStream(pipe)])));
    }

    [Theory]
    [InlineData("numbers-7.3.mat")]
    [InlineData("matrix.mat", "data.columns=['t', 'x', 'y']")]
    public void MATLABs_arrays_are_columns(string name, params string[] overrides)
    {
        RecordedTable table = _reading.Read(name, Log(overrides));
        Assert.Equal(Values(_reading.Read("log.csv", Log())), Values(table));
        Assert.Equal(["0", "10", "20", "30", "40", "50", "60"], Times(table));
    }

    [Theory]
    [InlineData("log.mat", "spectrum", "'spectrum' holds complex numbers")]
    [InlineData("log.mat", "z", "there is no column 'z'")]
    [InlineData("matrix.mat", "data", "They are called data0, data1")]
    [InlineData("version-4.mat", "x", "not text, nor a known format")]
    [InlineData("log-titled.xlsx", "z", "The workbook has 'notes', 'log'")]
    [InlineData("log.zip", "z", "It has 'README.txt', 'data/log.csv'")]
    [InlineData("log.parquet", "tags", "holds lists")]
    [InlineData("odd.h5", "x", "a/x, b/x")]
    [InlineData("odd.h5", "sparse", "more than the limit of 256 MB")]
    public void What_cannot_be_a_column_is_explained(string name, string column, string phrase) =>
        Assert.Contains(phrase, _reading.Refusal(name, One(column)));

    [Fact]
    public void A_sheet_or_a_group_is_chosen_by_name()
    {
        Assert.Equal([9], Values(_reading.Read("two-sheets.xlsx", One("x", "data.sheet=Second"))));
        Assert.Equal([2], Values(_reading.Read("odd.h5", One("x", "data.sheet=b"))));
        Assert.Equal([1], Values(_reading.Read("odd.h5", One("a/x"))));
        Assert.Empty(_reading.Warnings);
        Assert.Contains("no sheet 'third'", _reading.Refusal("two-sheets.xlsx", One("x", "data.sheet=third")));
        Assert.Contains("sheet 'log', line 4", _reading.Refusal("log-titled.xlsx", Log("measure.column=['x', 'note']")));
    }

    [Fact]
    public void Error_cells_keep_their_rows()
    {
        Assert.Equal([double.NaN, 1, double.NaN, 3, double.NaN], Values(_reading.Read("two-sheets.xlsx", One("x"))));
        Assert.Contains("'first', 'second' all have the columns", _reading.Warnings[0]);
    }

    [Theory]
    [InlineData("day360", "2000-02-28", "2000-02-30", "2000-03-01")]
    [InlineData("noleap", "2000-01-01", "2000-03-01", "2000-04-01")]
    [InlineData("julian", "1900-03-12", "1900-03-14", "1900-03-15")]
    [InlineData("months", "1960-01-01", "1960-03-01", "1960-04-01")]
    [InlineData("zoned", "2000-01-01 06:00:00+05:30", "2000-01-01 06:02:00+05:30", "2000-01-01 06:03:00+05:30")]
    [InlineData("single", "2000-10-27 00:00:00", "2000-10-27 02:00:00", "2000-10-27 03:00:00")]
    public void CF_times_are_dates_in_their_calendar(string column, string first, string last, string next)
    {
        RecordedTable table = _reading.Read("calendars.nc", One("x", $"data.time={column}"));
        Assert.Equal([1, 2, 3], Values(table));
        Assert.Equal([first, last, next], [table.TimeLabel(0), table.TimeLabel(2), table.TimeLabel(2, 1)]);
        Assert.Empty(_reading.Warnings);
    }

    [Fact]
    public void What_was_never_written_is_missing() =>
        Assert.Equal([double.NaN, 5, double.NaN], Values(_reading.Read("unfinished.nc", One("x"))));

    [Fact]
    public void Each_member_of_a_record_has_its_own_byte_order() =>
        Assert.Equal([1, 2], Values(_reading.Read("odd.h5", Log("measure.column=['little', 'big']"))));

    [Fact]
    public void Parquets_days_and_flags_are_dates_and_numbers()
    {
        RecordedTable table = _reading.Read("days.parquet", One("y"));
        Assert.Equal([0, 0, 1, 0, 1, 1], Values(table));
        Assert.Equal("2024-01-06", table.TimeLabel(5));
    }

    [Fact]
    public void Chunks_may_be_compressed_with_lzf() =>
        Assert.Equal(Enumerable.Range(0, 300).Select(row => row % 7.0), Values(_reading.Read("odd.h5", One("lzf"))));

    [Theory]
    [InlineData("field-classic.nc")]
    [InlineData("field-chunked.nc")]
    [InlineData("field-transposed.nc")]
    [InlineData("field.mat")]
    [InlineData("field-7.3.mat")]
    [InlineData("two-fields.nc", "data.fields=height")]
    public void An_array_over_time_and_space_is_a_field_on_the_grid(string name, params string[] overrides)
    {
        Assert.Equal(Values(_reading.Read("field.csv", Field())), Values(_reading.Read(name, Field(overrides))));
        Assert.Equal([1, 2.5, 4, 5.5], Values(_reading.Read(name, One("height4"))));
        Assert.Empty(_reading.Warnings);
    }

    [Fact]
    public void A_field_that_is_in_doubt_or_off_the_grid_is_refused()
    {
        Assert.Contains("data.fields", _reading.Refusal("two-fields.nc", Field()));
        Assert.Contains(
            "(4, 2, 3), but the model needs (time, 3, 2)", _reading.Refusal("field-chunked.nc", Field("model.grid={width=2,height=3}")));
        Problem both = Field("model.grid={width=3,fields=2}", "data.fields=['height', 'speed']");
        Assert.Contains("the model needs (time, 3)", _reading.Refusal("two-fields.nc", both));
    }

    private static Problem One(string column, params string[] overrides) =>
        Log(["measure.variables=x", $"measure.column='{column}'", .. overrides]);
}
