namespace MlDaFast.Cli.Tests;

/// <summary>A scratch folder with a quick problem, and data and a truth simulated from a slightly different one.</summary>
internal sealed class Workspace : IDisposable
{
    public const int Rows = 600;

    public Workspace(string problem = Problems.Builtin + Problems.Quick, params string[] simulating)
    {
        Problem = Scratch.Write("problem.toml", problem);
        string[] options = simulating.Length > 0 ? simulating : ["--set", "model.parameters.epsilon=-0.05"];
        Mlda.Succeeds(["simulate", Problem, "--steps", $"{Rows}", "--out", Data, "--truth", Truth, .. options]);
    }

    public Scratch Scratch { get; } = new();

    public string Problem { get; }

    public string Data => this["data.csv"];

    public string Truth => this["truth.csv"];

    public string Model => this["model.mlda"];

    public string Out => this["out.csv"];

    public string this[string name] => Scratch[name];

    public static double[] Values(string path, params string[] columns) => Table.Read(path, columns).Values.ToArray();

    /// <summary>A file with the header and some of the data's rows.</summary>
    public string Part(Range rows)
    {
        string[] lines = File.ReadAllLines(Data);
        return Scratch.Write($"rows {rows}.csv", string.Join('\n', [lines[0], .. lines[1..][rows], ""]));
    }

    public Mlda Train(Range rows, params string[] options) => Mlda.Succeeds(["train", Problem, Part(rows), "--out", Model, .. options]);

    public void Dispose() => Scratch.Dispose();
}
