using static MlDaFast.Formats.Tests.Reading;

namespace MlDaFast.Formats.Tests;

public sealed class DamageTests
{
    private readonly Reading _reading = new();

    public static TheoryData<string> Logs => FormatTests.Logs;

    [Theory]
    [MemberData(nameof(Logs))]
    public void A_truncated_file_is_refused(string name)
    {
        byte[] whole = Bytes(name);
        Problem problem = Log();

        // The last few bytes may be padding, and the first few do not show the format.
        for (int length = whole.Length - 4; length > 0; length -= 1 + whole.Length / 40)
        {
            Exception refusal = Record.Exception(() => _reading.Read(whole[..length], problem));
            Assert.True(refusal is InvalidDataException, $"{length} of {whole.Length} bytes: {refusal}");
        }
    }

    [Theory]
    [InlineData("log.mat", 1500)]
    [InlineData("log-struct.mat", 300)]
    [InlineData("field.mat", 500)]
    [InlineData("log-netcdf3_classic.nc", 1500)]
    [InlineData("log-netcdf3_64bit_data.nc", 1500)]
    [InlineData("field-classic.nc", 1000)]
    [InlineData("log.csv.gz", 200)]
    [InlineData("log.csv.zst", 200)]
    [InlineData("log.zip", 300)]
    [InlineData("log-pandas.xlsx", 100)]
    [InlineData("log.xls", 200)]
    [InlineData("log.parquet", 300)]
    [InlineData("log-groups.h5", 200)]
    [InlineData("log-netcdf4.nc", 200)]
    public void A_mutated_file_is_read_or_refused(string name, int count)
    {
        Problem problem = name.StartsWith("field", StringComparison.Ordinal) ? Field() : Log();
        byte[] whole = Bytes(name);
        foreach (byte[] mutant in Mutants.Of(whole, count / 2).Concat(Overwritten(whole, count / 2)))
        {
            Exception refusal = Record.Exception(() => _reading.Read(mutant, problem));
            bool isClear = refusal is null or InvalidDataException
                || (refusal is ArgumentException && refusal.Message.Contains("Use fewer rows"));
            Assert.True(isClear, $"{refusal}\n{Convert.ToHexString(mutant)}");
        }
    }

    [Fact]
    public void A_file_may_not_unpack_beyond_its_limit_through_any_layers()
    {
        byte[] table = [.. "x,y\n"u8, .. Enumerable.Repeat("1,2\n"u8.ToArray(), 300_000).SelectMany(line => line)];
        byte[][] bombs =
        [
            Packed.Gzip(table),
            Packed.Zstd(table),
            Packed.Zip(("t.csv", table)),
            Packed.Zip(("a.csv.gz", Packed.Gzip(table)), ("README", [])),
            Packed.Zip(("xl/workbook.xml", table)),
        ];
        Assert.All(bombs, bomb => Assert.Contains("limit of 1 MB", _reading.Refusal(bomb, Log("data.unpack_limit=1"))));
        Assert.Equal(300_000, _reading.Read(bombs[3], Log("data.unpack_limit=4")).Recording.Rows);
        Assert.Contains(
            "times over", _reading.Refusal(Enumerable.Range(0, 5).Aggregate(table[..8], (bytes, _) => Packed.Gzip(bytes)), Log()));
    }

    [Fact]
    public void All_the_members_of_a_gzip_file_are_read() =>
        Assert.Equal([1, 2, 3, 4], Values(_reading.Read([.. Packed.Gzip([.. "x,y\n1,2\n"u8]), .. Packed.Gzip([.. "3,4\n"u8])], Log())));

    [Fact]
    public void An_archive_of_two_tables_needs_the_name_of_one()
    {
        byte[] archive = Packed.Zip(("a.csv", [.. "x,y\n1,2\n"u8]), ("b.csv", [.. "x,y\n3,4\n"u8]));
        Assert.Contains("more than one table", _reading.Refusal(archive, Log()));
        Assert.Equal([3, 4], Values(_reading.Read(archive, Log("data.sheet=b.csv"))));
    }

    [Theory]
    [InlineData("PAR1,x,y\n0,1,2\n")]
    [InlineData("MATLAB export\nx,y\n1,2\n")]
    [InlineData("CDF,x,y\n0,1,2\n")]
    public void Text_that_starts_like_a_formats_mark_is_text(string text) =>
        Assert.Equal([1, 2], Values(_reading.Read(System.Text.Encoding.UTF8.GetBytes(text), Log())));

    /// <summary>Copies of the same length, whose offsets still hold, with a few bytes set to the values that lengths fail at.</summary>
    private static IEnumerable<byte[]> Overwritten(byte[] original, int count)
    {
        var random = new Random(count);
        byte[] extremes = [0, 1, 2, 0x10, 0x7F, 0x80, 0xFF];
        for (int trial = 0; trial < count; trial++)
        {
            byte[] mutant = [.. original];
            mutant.AsSpan(random.Next(mutant.Length - 4), random.Next(1, 5)).Fill(extremes[random.Next(extremes.Length)]);
            yield return mutant;
        }
    }
}
