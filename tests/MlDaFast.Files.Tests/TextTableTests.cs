using System.Text;

namespace MlDaFast.Files.Tests;

public sealed class TextTableTests : IDisposable
{
    private const double Missing = double.NaN;

    private static readonly double[] s_clean = [1.5, -2, 0.25, 1250.5];

    private readonly Scratch _scratch = new();
    private readonly List<string> _warnings = [];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("x,y\n1.5,-2\n0.25,1250.5\n")]
    [InlineData("y,note,x\r\n-2,\"a, b\",1.5\r\n1250.5,\"two\nlines\",0.25")]
    [InlineData("x,y\r1.5,-2\r0.25,1250.5\r")]
    [InlineData("x;y\n1,5;-2\n0,25;1.250,5\n")]
    [InlineData("sep=;\nx;y\n1.5;-2\n0.25;1250.5\n")]
    [InlineData("x,y\n\"1,5\",-2\n\"0,25\",\"1250,5\"\n")]
    [InlineData("x,y\n1.5,-2\n0.25,\"1,250.5\"\n")]
    [InlineData("x\ty\n1.5\t−2\n.25\t+1250.5\n")]
    [InlineData("     x          y\n   1.5       -2.0\n  0.25     1250.5\n")]
    [InlineData("```csv\nx,y\n1.5,-2\n0.25,1250.5\n```\n")]
    [InlineData("X (m), Y [m/s]\n1.5, -2\n0.25, 1250.5\n")]
    [InlineData("Run 7, bench 2\n\n% calibrated\nx,y\n\n1.5,-2\n# paused\n\n0.25,1250.5\n\n")]
    [InlineData("# x y\n1.5 -2\n0.25 1250.5\n")]
    [InlineData(",x,y\n0,1.5,-2\n1,0.25,1250.5\n,,\n,,\n")]
    [InlineData("\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 0.25 1250.5\n")]
    [InlineData("x y\n0.15D+01 -2.d0\n0.25E+00 1.2505+003\n")]
    public void A_table_as_people_save_it_gives_the_clean_values(string text)
    {
        Assert.Equal(s_clean, Read(text));
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData("x,y\nm,m/s\n1.5,-2\n0.25,1250.5\n", "line 2: skipped")]
    [InlineData("| x | y |\n|---|---|\n| 1.5 | -2 |\n| 0.25 | 1250.5 |\n", "line 2: skipped")]
    [InlineData("x,y\n-,-\n1.5,-2\n0.25,1250.5\n", "line 2: skipped")]
    [InlineData("x,y\n1.5,-2\nx,y\n0.25,1250.5\n", "line 3: the header is repeated")]
    public void A_line_that_is_passed_over_is_reported(string text, string warning)
    {
        Assert.Equal(s_clean, Read(text));
        Assert.Contains(warning, Assert.Single(_warnings));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16be", true)]
    [InlineData("windows-1252", false)]
    public void The_encoding_is_found(string name, bool isMarked)
    {
        Encoding encoding = TextInput.Named(name);
        string path = _scratch.Write(
            "t.csv", [.. isMarked ? encoding.GetPreamble() : [], .. encoding.GetBytes("débit,y\n1.5,-2\n0.25,1250.5\n")]);
        Assert.Equal(s_clean, Table.Read(path, "débit", "y").Values.ToArray());
    }

    [Fact]
    public void Another_code_page_can_be_named()
    {
        Problem problem = Problem.Parse(Problems.Builtin, "measure.column=поток", "data.encoding=windows-1251");
        Assert.Equal(
            [1.5],
            problem.ReadData(_scratch.Write("t.csv", TextInput.Named("windows-1251").GetBytes("поток\n1.5\n"))).Readings.Values.ToArray());
    }

    [Theory]
    [InlineData("")]
    [InlineData("nan")]
    [InlineData("NA")]
    [InlineData("#N/A")]
    [InlineData("null")]
    [InlineData("-")]
    [InlineData("-inf")]
    [InlineData("1e999")]
    [InlineData("******")]
    public void The_usual_spellings_of_missing_are_missing(string cell) =>
        Assert.Equal([Missing, 1, 2, Missing], Read($"x,y\n{cell},1\n2,{cell}\n"));

    [Fact]
    public void A_sentinel_is_missing_only_if_it_is_declared()
    {
        Assert.Equal([1, Missing, Missing, 2], Read("x,y\n1,-999.0\nERR,2\n", "data.missing=[-999, 'err']"));
        Assert.Equal([1, -999], Read("x,y\n1,-999\n"));
        Assert.Contains("data.missing", Assert.Single(_warnings));
    }

    [Fact]
    public void Empty_rows_keep_their_place_in_time()
    {
        Assert.Equal([1, 2, Missing, Missing, 3, 4, Missing, Missing], Read("x,y\n1,2\n,\n3,4\n,\n"));
        Assert.Contains("line 5: the rows from here to the end are empty", Assert.Single(_warnings));
        Assert.Equal([1, Missing, 2], Read("x\n1\n\n2\n\n", "measure.variables=x"));
        Assert.Equal([1, 2], Read("x\n1\n\n2\n", "measure.variables=x", "data.blank_lines=skip"));
    }

    [Fact]
    public void A_table_without_a_header_is_read_by_the_columns_given() =>
        Assert.Equal(s_clean, Read("-2 7 1.5\n1250.5 7 0.25\n", "data.columns=['y', 'other', 'x']"));

    [Theory]
    [InlineData("", "the table is empty")]
    [InlineData("x,why\n1,2\n", "line 1: there is no column 'y'. The header has: x, why")]
    [InlineData("Run 7\na,b\n1,2\n3,4\n5,6\n", "line 2: there is no column 'x', nor y. The header has: a, b")]
    [InlineData("x,y,y\n1,2,3\n", "more than one column is called 'y'")]
    [InlineData("1,2\n3,4\n", "line 1: numbers start before any header")]
    [InlineData("x,y\n1,2\n3,4 V\n", "line 3: '4 V' in column 'y' is not a number")]
    [InlineData("x,y\n1,2\n3\n", "line 3: the row has 1 cell")]
    [InlineData("x,y\n1,5,2,5\n", "If commas are also decimal marks")]
    [InlineData("x\ty\n1,250\t2\n", "line 2: the comma in '1,250' could be a decimal mark")]
    [InlineData("x;y\n1,5;2\n1.5;2\n", "line 3: '1.5' seems to have another decimal mark")]
    [InlineData("x,y\n1,2\n\"3,4\n", "line 3: a quotation mark")]
    [InlineData("PK\u0003\u0004", ".xlsx")]
    public void A_fault_is_named_with_its_line(string text, string phrase) => AssertRefused(text, phrase);

    [Fact]
    public void A_spoilt_first_reading_is_not_taken_for_units() =>
        AssertRefused("x\nabout 1.5\n2\n", "line 2: 'about 1.5'", "measure.variables=x");

    [Theory]
    [InlineData("t", "0", "0.01", "0.02", "0.04")]
    [InlineData("Time", "100", "110.2", "119.9", "140")]
    [InlineData("timestamp", "2024-03-31T00:00:00+01:00", "2024-03-31T01:00:00+01:00", "2024-03-31T03:00:00+02:00", "2024-03-31T03:00:00Z")]
    [InlineData("date", "30/01/2024", "31/01/2024", "01/02/2024", "03/02/2024")]
    [InlineData("date", "2024-01-01", "2024-02-01", "2024-03-01", "2024-05-01")]
    [InlineData("time", "9:59:58", "9:59:59", "10:00:00", "10:00:02")]
    public void A_skipped_time_becomes_a_gap(string column, params string[] times)
    {
        Assert.Equal([0, 0, 1, 1, 2, 2, Missing, Missing, 3, 3], Read(Timed(column, times)));
        Assert.Contains("skips 1 row", Assert.Single(_warnings));
    }

    [Theory]
    [InlineData("line 7: the time repeats", "1", "2", "3", "4", "5", "5")]
    [InlineData("line 7: the time goes backward", "1", "2", "3", "4", "5", "2")]
    [InlineData("line 7: the time is 150 after", "9:01", "9:02", "9:03", "9:04", "9:05", "9:07:30")]
    [InlineData("line 7: the column 'time' holds no time", "1", "2", "3", "4", "5", "Total")]
    [InlineData("day or the month first", "01/01/2024", "01/02/2024", "01/03/2024", "02/03/2024")]
    public void A_bad_time_is_refused_with_its_line(string phrase, params string[] times)
    {
        AssertRefused(
            Timed("time", times), phrase, phrase.StartsWith("day", StringComparison.Ordinal) ? ["data.time=time", "data.step=1 d"] : []);
        Assert.Equal(2 * times.Length, Read(Timed("time", times), "data.time=false").Length);
    }

    [Fact]
    public void A_column_that_only_has_a_clocks_name_is_ignored()
    {
        Assert.Equal(12, Read(Timed("T", ["21.3", "20.9", "NaN", "20.9", "22.4", "20.1"])).Length);
        Assert.Contains("not a regular clock", Assert.Single(_warnings));
    }

    [Fact]
    public void A_known_input_holds_until_it_is_given_again()
    {
        Problem problem = Problem.Parse(Problems.Driven);
        (Series readings, Series inputs) = problem.ReadData(_scratch.Write("t.csv", "t,x,force\n0,1,5\n0.1,2,\n0.2,3,6\n0.4,4,7\n"));
        Assert.Equal([1, 2, 3, Missing, 4], readings.Values.ToArray());
        Assert.Equal([5, 5, 6, 6, 7], inputs.Values.ToArray());
        Assert.Contains(
            "'force' has no value",
            Assert.Throws<InvalidDataException>(() => problem.ReadData(_scratch.Write("t.csv", "x,force\n1,\n"))).Message);
    }

    [Theory]
    [InlineData("t.csv")]
    [InlineData("t.npy")]
    public void Every_number_and_name_reads_back_exactly(string name)
    {
        var random = new Random(1);
        var series = new Series(7001, 3);
        foreach (ref double value in series.Values)
            value = BitConverter.Int64BitsToDouble(random.NextInt64(long.MinValue, long.MaxValue));
        string[] columns = ["=1+1", "a, \"b\"", "#c"];
        Table.Write(_scratch[name], series, columns);
        Assert.Equal(series.Values.ToArray(), Table.Read(_scratch[name], columns).Values.ToArray());
    }

    [Fact]
    public void A_name_is_never_written_as_a_formula()
    {
        Table.Write(_scratch["t.csv"], new Series(1, 1), "=1+1");
        Assert.Equal("'=1+1\n0\n", File.ReadAllText(_scratch["t.csv"]));
    }

    [Fact]
    public void A_mutated_table_is_read_or_refused()
    {
        byte[] clean = Encoding.UTF8.GetBytes(
            "# log\ntime;x;\"y\";note\ns;m;m;\n" + string.Concat(Enumerable.Range(1, 9).Select(day => $"0{day}/02/2024;{day},5;NA;ok\n")));
        foreach (byte[] mutant in Mutants.Of(clean, 1500))
        {
            using var stream = new MemoryStream(mutant);
            Exception refusal = Record.Exception(
                () => DataFile.Read(TableSource.FromStream(stream), ["x", "y"], new(), null));
            Assert.True(refusal is null or InvalidDataException, $"{refusal}\n{Encoding.UTF8.GetString(mutant)}");
        }
    }

    private static string Timed(string column, string[] times) =>
        $"{column},x,y\n" + string.Concat(times.Select((time, row) => $"{time},{row},{row}\n"));

    private double[] Read(string text, params string[] overrides)
    {
        Problem problem = Problem.Parse(Problems.Builtin, ["measure.variables=['x', 'y']", .. overrides]);
        return DataFile.Read(problem, _scratch.Write("t.csv", text), new TimeLine(problem.Format), _warnings.Add).Readings.Values.ToArray();
    }

    private void AssertRefused(string text, string phrase, params string[] overrides) =>
        Assert.Contains(phrase, Assert.Throws<InvalidDataException>(() => Read(text, overrides)).Message);
}
