namespace MlDaFast.Formats.Tests;

/// <summary>Reads the fixtures, which make_fixtures.py wrote, and keeps the warnings.</summary>
internal sealed class Reading
{
    private const string TwoVariables = """
        [model]
        dt = 1
        start = { x = 1, y = 0 }
        [model.equations]
        x = "-x"
        y = "x"
        [[measure]]
        variables = ["x", "y"]
        noise = 0.1
        """;

    static Reading() => TableFormats.Register();

    public List<string> Warnings { get; } = [];

    public static string Fixture(string name) => Path.Combine(Repository.Root, "tests", "MlDaFast.Formats.Tests", "fixtures", name);

    public static byte[] Bytes(string name) => File.ReadAllBytes(Fixture(name));

    public static Problem Log(params string[] overrides) => Problem.Parse(TwoVariables, overrides);

    /// <summary>A model whose variables x0 to x5 lie on a grid three wide and two high.</summary>
    public static Problem Field(params string[] overrides)
    {
        string[] names = [.. Enumerable.Range(0, 6).Select(point => $"x{point}")];
        return Problem.Parse(
            $$"""
            [model]
            dt = 1
            grid = { width = 3, height = 2 }
            start = { {{string.Join(", ", names.Select(name => $"{name} = 0"))}} }
            equations = { {{string.Join(", ", names.Select(name => $"{name} = '-{name}'"))}} }
            [[measure]]
            variables = [{{string.Join(", ", names.Select(name => $"'{name}'"))}}]
            noise = 0.1
            """,
            overrides);
    }

    public static double[] Values(RecordedTable table) => table.Recording.Readings.Values.ToArray();

    public static string[] Times(RecordedTable table) => [.. Enumerable.Range(0, table.Recording.Rows).Select(row => table.TimeLabel(row))];

    public RecordedTable Read(string fixture, Problem problem) =>
        RecordedTable.Read(problem, [TableSource.FromFile(Fixture(fixture))], Warnings.Add);

    public RecordedTable Read(byte[] bytes, Problem problem) =>
        RecordedTable.Read(problem, [TableSource.FromStream(new MemoryStream(bytes), "file")], Warnings.Add);

    public string Refusal(string fixture, Problem problem) => Assert.Throws<InvalidDataException>(() => Read(fixture, problem)).Message;

    public string Refusal(byte[] bytes, Problem problem) => Assert.Throws<InvalidDataException>(() => Read(bytes, problem)).Message;
}
