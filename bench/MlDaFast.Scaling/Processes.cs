using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace MlDaFast.Scaling;

/// <summary>Each trial has a process of its own, so that its peak memory is its own too.</summary>
internal static class Processes
{
    private static string Self => Path.Combine(AppContext.BaseDirectory, "MlDaFast.Scaling");

    public static int Integer(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    public static Trial OnThreads(int size, int threads) =>
        JsonSerializer.Deserialize<Trial>(Run(Self, "trial", $"{size}", $"{threads}", nameof(Precision.Double)))!;

    /// <summary>MPICH's launcher, kept to this machine.</summary>
    public static Trial OnRanks(int size, int ranks) => JsonSerializer.Deserialize<Trial>(Run(
        File.Exists("/usr/bin/mpirun.mpich") ? "/usr/bin/mpirun.mpich" : "mpiexec.hydra",
        "-launcher", "fork", "-hosts", "127.0.0.1", "-genv", "UCX_TLS", "self,sm", "-n", $"{ranks}", Self, "rank", $"{size}"))!;

    /// <summary>The last line that a program prints.</summary>
    public static string Run(string program, params string[] arguments)
    {
        var start =
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, Environment = { ["OPENBLAS_NUM_THREADS"] = "1" } };
        try
        {
            using Process process = Process.Start(start)!;
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0
                ? output.Trim().Split('\n')[^1]
                : throw new InvalidOperationException($"{program} ended with status {process.ExitCode}. {output}");
        }
        catch (Win32Exception exception)
        {
            throw new InvalidOperationException($"{program} would not start: {exception.Message}", exception);
        }
    }
}
