using System.IO.Compression;
using System.Text;

namespace MlDaFast.Files.Tests;

/// <summary>Rows and headers that look like something else.</summary>
public sealed class EdgeTests
{
    private const string Both = "measure.variables=['x', 'y']";

    private readonly Tabled _tables = new();

    [Theory]
    [InlineData("#NAME?")]
    [InlineData("#SPILL!")]
    [InlineData("#WERT!")]
    [InlineData("#¡VALOR!")]
    [InlineData("#ЗНАЧ!")]
    [InlineData("########")]
    [InlineData("Err:502")]
    public void A_spreadsheets_error_is_a_missing_reading_in_any_row(string cell)
    {
        Assert.Equal([1, 2, double.NaN, 3, 2, 4], Values($"x,y\n1,2\n{cell},3\n2,4\n", Both));
        Assert.Equal([double.NaN, 3, 2, double.NaN], Values($"x;y\n{cell};3\n2;{cell}\n", Both));
        Assert.Equal([1, double.NaN, 2], Values($"x\n1\n{cell}\n2\n"));
    }

    [Theory]
    [InlineData("x,y\n1,2\n#12,3\n2,4\n", "line 3: '#12'")]
    [InlineData("x,y\n1,2\n!,3\n2,4\n", "line 3: '!'")]
    [InlineData("x,y\n%5,3\n2,4\n", "line 2: '%5'")]
    public void A_spoilt_first_cell_is_refused(string text, string phrase) => Assert.Contains(phrase, _tables.Refusal(text, Both));

    [Theory]
    [InlineData("id,x\n#11,1\n#12,2\n")]
    [InlineData("flag,x\n,1\n!,2\n")]
    public void A_mark_in_a_column_that_is_not_wanted_loses_no_row(string text)
    {
        Assert.Equal([1, 2], Values(text));
        Assert.Contains("read as a row", Assert.Single(_tables.Warnings));
    }

    [Theory]
    [InlineData("x,y\n1,2\n# 9,9\n3,4\n", 1)]
    [InlineData("x,y\n1,2\n#gain,9\n3,4\n", 1)]
    [InlineData("x,y\n########\n1,2\n# paused, then cleaned\n! 3 minutes\n3,4\n", 0)]
    public void A_remark_is_skipped_and_reported_if_it_has_a_rows_shape(string text, int warnings)
    {
        Assert.Equal([1, 2, 3, 4], Values(text, Both));
        Assert.Equal(warnings, _tables.Warnings.Count);
    }

    [Theory]
    [InlineData("\"x\n(m)\",\"y\r\n[s]\"\n1,2\n3,4\n")]
    [InlineData("\"a\nnote\";x;y\n\"two\nlines\";1;2\n;3;4\n")]
    [InlineData("\"A title that is never closed\nx,y\n1,2\n3,4\n")]
    public void A_quoted_cell_may_hold_a_line_break_anywhere(string text) => Assert.Equal([1, 2, 3, 4], Values(text, Both));

    [Theory]
    [InlineData("MATLAB 5.0 MAT-file Platform: posix", "MATLAB .mat file. To read it, add the package MlDaFast.Formats")]
    [InlineData("SQLite format 3\0", "an SQLite database")]
    [InlineData("\u0001\u0002abc\u0003,\u0004\n\u0005", "not text, nor a known format")]
    public void A_binary_file_is_named_and_its_bytes_are_not_shown(string text, string phrase) =>
        Assert.Contains(phrase, _tables.Refusal(text));

    [Theory]
    [InlineData("run,time,x\n,s,-\na,0,1\na,0.1,2\n", "line 2: skipped")]
    [InlineData("run,x\na,1\nTotal,2\n", "line 3: the run 'Total' has one row")]
    public void Units_and_totals_are_reported(string text, string warning)
    {
        Assert.Equal([1, 2], Values(text, "data.run=run"));
        Assert.Contains(warning, Assert.Single(_tables.Warnings));
    }

    [Fact]
    public void A_second_NumPy_array_is_refused_in_a_file_and_in_a_pipe()
    {
        byte[] one = File.ReadAllBytes(Repository.Fixture("float64.npy"));
        using var packed = new MemoryStream();
        using (var packing = new DeflateStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            packing.Write([.. one, .. one]);
        packed.Position = 0;
        foreach (Stream stream in (Stream[])[new MemoryStream([.. one, .. one]), new DeflateStream(packed, CompressionMode.Decompress)])
        {
            Exception refusal = Record.Exception(() => DataFile.Read(TableSource.FromStream(stream), ["x", "y"], new(), null));
            Assert.Contains("goes on after the array", Assert.IsType<InvalidDataException>(refusal).Message);
        }
    }

    [Fact]
    public void Text_cells_stay_text_and_read_back()
    {
        using var stream = new MemoryStream();
        using var writer = new TableWriter(stream, ["run", "time", "x"]);
        foreach (string run in (string[])["=cmd()", "#1", "a, \"b\""])
        {
            writer.WriteText(run);
            writer.WriteText("-0.5");
            writer.Write(1);
        }

        writer.Commit();
        string text = Encoding.UTF8.GetString(stream.ToArray());
        Assert.Equal("run,time,x\n'=cmd(),-0.5,1\n\"#1\",-0.5,1\n\"a, \"\"b\"\"\",-0.5,1\n", text);
        Assert.Equal("a, \"b\"", _tables.Read(text, "data.run=run").RunLabel(2));
    }

    [Theory]
    [InlineData("run,time,x\na,2023-10-29 01:30,1\na,2023-10-29 02:00,2\na,2023-10-29 02:00,3\nb,31/01/2024,\"4\"\nb,29/02/2024,5\n")]
    [InlineData("run;time_s;x\n1;0;1\n1;0,139;2\n#1;0,2;3\n1;0,315;#NV\n2;1e3;4\n2;1,5e3;5\n")]
    [InlineData("date,x\n2024-01-31,1\n2024-02-29,2\n2024-03-31,3\n2024-05-31,4\n9999-12-31,5\n")]
    public void A_mutated_clock_is_read_or_refused_whole_and_live(string text)
    {
        Problem[] problems =
        [
            Problem.Parse(Tabled.Model, "data.run=run"),
            Problem.Parse(Tabled.Model, "data.run=run", "data.time_zone=Europe/Berlin", "data.time_unit=1 h"),
        ];
        foreach ((int trial, byte[] mutant) in Mutants.Of(Encoding.UTF8.GetBytes(text), 1000).Index())
        {
            Problem problem = problems[trial % 2];
            foreach (Action read in (Action[])[() => ReadWhole(problem, mutant), () => ReadLive(problem, mutant)])
            {
                Exception refusal = Record.Exception(read);
                Assert.True(refusal is null or InvalidDataException, $"{refusal}\n{Encoding.UTF8.GetString(mutant)}");
            }
        }
    }

    private static void ReadWhole(Problem problem, byte[] bytes)
    {
        RecordedTable table = RecordedTable.Read(problem, [TableSource.FromStream(new MemoryStream(bytes))], warning => { });
        if (table.Recording.Rows > 0)
            Assert.NotEmpty(table.TimeLabel(table.Recording.Rows / 2, leads: 1000));
    }

    private static void ReadLive(Problem problem, byte[] bytes)
    {
        var clock = new TimeLine(problem.Format);
        var rows = new LiveRows(problem, new MemoryStream(bytes), "input", clock, warning => { });
        for (int row = 0; row < 20 && rows.TryRead(); row++)
            Assert.NotEmpty(clock.TimeLabel(leads: 3));
    }

    private double[] Values(string text, params string[] overrides) => _tables.Read(text, overrides).Recording.Readings.Values.ToArray();
}
