using System.Globalization;
using System.Text;

namespace MlDaFast.Files.Tests;

/// <summary>Reads small tables of one reading, x, for a model whose dt is 0.1, and keeps the warnings.</summary>
internal sealed class Tabled
{
    public const string Model = """
        [model]
        dt = 0.1
        start = { x = 1, y = 0 }
        [model.equations]
        x = "-x"
        y = "x"
        """ + Problems.MeasureX;

    public List<string> Warnings { get; } = [];

    public static string Text(string column, IEnumerable<string> times) =>
        $"{column},x\n" + string.Concat(times.Select((time, row) => $"{time},{row}\n"));

    public static string Text(string column, IEnumerable<double> times, string format = "R") =>
        Text(column, times.Select(time => time.ToString(format, CultureInfo.InvariantCulture)));

    public static Stream Stream(string text) => new MemoryStream(Encoding.UTF8.GetBytes(text));

    public static TableSource Source(string text, string name = "t.csv") => TableSource.FromStream(Stream(text), name);

    public RecordedTable Read(string text, params string[] overrides) =>
        RecordedTable.Read(Problem.Parse(Model, overrides), [Source(text)], Warnings.Add);

    public string Refusal(string text, params string[] overrides) =>
        Assert.Throws<InvalidDataException>(() => Read(text, overrides)).Message;
}
