using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace MlDaFast.Bench;

/// <summary>A finished process: its wall time from start to exit, its peak resident memory, and what it printed.</summary>
internal sealed record Command(double Seconds, double PeakBytes, string Output, string Error)
{
    public const string Folder = "artifacts/bench";
    public const string Jit = $"{Folder}/jit/mlda";

    public static string Aot => $"{Folder}/{Kind}/mlda";

    /// <summary>The same build of release 1.0.</summary>
    public static string Release => $"{Folder}/release/{Kind}/mlda";

    public JsonElement Json => JsonElement.Parse(Output);

    private static string Kind => Effort.IsQuick ? "quick" : "aot";

    /// <summary>Runs a program under GNU time, which reports its memory.</summary>
    public static Command Run(params string[] arguments)
    {
        const string Report = $"{Folder}/time.txt";
        var start = new ProcessStartInfo("/usr/bin/time", ["-f", "%M", "-o", Report, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        Task<string> error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = clock.Elapsed.TotalSeconds;
        return process.ExitCode == 0
            ? new(seconds, 1024 * double.Parse(File.ReadAllText(Report), CultureInfo.InvariantCulture), output, error.Result)
            : throw new InvalidOperationException($"'{string.Join(' ', arguments)}' failed: {error.Result}");
    }

    public static Command Median(int runs, params string[] arguments) => Effort.IsQuick
        ? Run(arguments)
        : Enumerable.Range(0, runs).Select(_ => Run(arguments)).OrderBy(command => command.Seconds).ElementAt(runs / 2);

    /// <summary>Debian's Python, whose NumPy is on the system's OpenBLAS, unless PYTHON names another.</summary>
    public static Command Python(params string[] arguments) =>
        Run(["env", "OPENBLAS_VERBOSE=2", Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3", .. arguments]);

    /// <summary>Simulates the true system to a file, and gives the arguments that run <paramref name="verb"/> on it.</summary>
    public static string[] OnSimulated(string verb, PaperSystem system, int rows, params string[] overrides)
    {
        string data = $"{Folder}/{system.Name}-{rows}.csv";
        string[] settings = [.. system.Overrides.Concat(overrides).SelectMany(setting => new[] { "--set", setting })];
        Run([Aot, "simulate", system.File, "--steps", $"{rows}", "--out", data, .. settings, "--set", PaperSystem.TrueModel]);
        return [verb, system.File, data, "--out", $"{Folder}/{verb}.out", "--json", .. settings];
    }

    /// <summary>The same with the system's model and sensors alone, so that every setting is chosen.</summary>
    public static string[] WithoutSettings(string verb, PaperSystem system, int rows)
    {
        string problem = $"{Folder}/{system.Name}-plain.toml";
        File.WriteAllLines(problem, File.ReadLines(system.File).TakeWhile(line => line != "[filter]"));
        return [verb, problem, OnSimulated(verb, system, rows)[2], "--out", $"{Folder}/{verb}.out"];
    }
}
