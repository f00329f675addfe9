using System.Diagnostics;

namespace MlDaFast.Formats.Tests;

public sealed class NetCdfOutputTests : IDisposable
{
    private const string Python = "/usr/bin/python3";

    private readonly Scratch _scratch = new();

    public NetCdfOutputTests() => TableFormats.Register();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Every_number_reads_back_exactly()
    {
        var random = new Random(1);
        var series = new Series(70_001, 3);
        foreach (ref double value in series.Values)
            value = random.Next(50) == 0 ? double.NaN : Math.ScaleB(random.NextDouble() - 0.5, random.Next(-900, 900));
        string[] names = ["x", "flow rate", "débit"];
        Table.Write(_scratch["t.nc"], series, names);
        Assert.Equal(series.Values.ToArray(), Table.Read(_scratch["t.nc"], names).Values.ToArray());
    }

    [Fact]
    public void A_field_reads_back_with_its_times()
    {
        RecordedTable table = RecordedTable.Read(Reading.Field(), WriteField("2024-02-29", "2024-03-01"));
        Assert.Equal(Enumerable.Range(0, 6).Concat(Enumerable.Range(10, 6)).Select(value => (double)value), Reading.Values(table));
        Assert.Equal(["2024-02-29", "2024-03-01"], Reading.Times(table));
    }

    [SkippableTheory]
    [InlineData("netcdf4")]
    [InlineData("scipy")]
    public void Xarray_opens_it_with_its_coordinates(string engine)
    {
        Skip.IfNot(File.Exists(Python) && Run("import xarray, netCDF4, scipy; print('yes')") == "yes", "Python has no xarray.");
        string path = WriteField("2024-02-29 12:00:00.25", "2024-03-01 00:00:00");
        string printed = Run(
            $"""
            import xarray
            d = xarray.open_dataset({'"' + path + '"'}, engine="{engine}")
            print(d.x.dims, sorted(d.coords), d.time.values[0], d.run.values[1], float(d.x_spread.sel(y=1, grid_x=2)[1]))
            """);
        Assert.Equal("('time', 'y', 'grid_x') ['grid_x', 'run', 'time', 'y'] 2024-02-29T12:00:00.250000000 Köln 21.0", printed);
    }

    private static string Run(string program)
    {
        using Process python = Process.Start(
            new ProcessStartInfo(Python, ["-X", "utf8", "-c", program]) { RedirectStandardOutput = true, RedirectStandardError = true });
        Task<string> errors = python.StandardError.ReadToEndAsync();
        string output = python.StandardOutput.ReadToEnd().Trim();
        python.WaitForExit();
        return python.ExitCode == 0 ? output : errors.Result;
    }

    private string WriteField(params string[] times)
    {
        string[] points = [.. Enumerable.Range(0, 6).Select(point => $"x{point}")];
        string[] columns = ["run", "time", .. points, .. points.Select(point => $"{point}_spread")];
        using var writer = new TableWriter(_scratch["field.nc"], columns, Reading.Field().Model);
        foreach ((int row, string time) in times.Index())
        {
            writer.WriteText("Köln");
            writer.WriteText(time);
            writer.Write([.. Enumerable.Range(10 * row, 12).Select(value => (double)value)]);
        }

        writer.Commit();
        return _scratch["field.nc"];
    }
}
