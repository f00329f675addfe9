using System.Diagnostics;

namespace MlDaFast.Mpi.Tests;

internal sealed record Outcome(int Status, string Out, string Error)
{
    public Outcome Succeeded()
    {
        Assert.True(Status == 0, $"Exit status {Status}: {Error}{Out}");
        return this;
    }
}

/// <summary>A real MPI launcher, kept to this machine's loopback and shared memory.</summary>
internal sealed class Launcher(string program, params string[] options)
{
    private static readonly TimeSpan s_patience = TimeSpan.FromMinutes(3);

    public static string[] Mlda => Assembly("mlda.dll");

    public static string[] Scenarios => Assembly("MlDaFast.Mpi.Tests.dll");

    public static Launcher Mpich =>
        new(Find("mpirun.mpich", "mpich"), "-launcher", "fork", "-hosts", "127.0.0.1", "-genv", "UCX_TLS", "self,sm");

    public static Launcher OpenMpi => new(
        Find("mpirun.openmpi", "openmpi-bin"),
        [
            .. Environment.IsPrivilegedProcess ? ["--allow-run-as-root"] : Array.Empty<string>(),
            "--oversubscribe", "--bind-to", "none",
            "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
        ]);

    public static Launcher Named(string name) => name == "mpich" ? Mpich : OpenMpi;

    /// <summary>Runs a command without a launcher.</summary>
    public static Outcome Alone(params string[] command)
    {
        using Process process = Process.Start(new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        });
        process.StandardInput.Close();
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(s_patience))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"The job hung: {string.Join(' ', command)}");
        }

        return new(process.ExitCode, output.Result, error.Result);
    }

    public Outcome Run(int ranks, params string[] command) => Alone([program, .. options, "-n", $"{ranks}", .. command]);

    private static string[] Assembly(string file) =>
        [Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", Path.Combine(AppContext.BaseDirectory, file)];

    private static string Find(string name, string package)
    {
        string found = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        string absent = $"{name} is not installed (Debian: apt install {package}).";
        Assert.False(found is null && Environment.GetEnvironmentVariable("MLDA_REQUIRE_NATIVE") == "1", absent);
        Skip.If(found is null, absent);
        return found;
    }
}
