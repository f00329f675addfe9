using System.Diagnostics;

namespace MlDaFast.Cli.Tests;

/// <summary>Scripts that run <c>mlda</c> as a user's would, for what needs redirections, limits or special files.</summary>
internal static class Shell
{
    private static readonly TimeSpan s_patience = TimeSpan.FromMinutes(2);

    /// <summary>Runs a bash script in a folder. <c>mlda</c> is on its path.</summary>
    public static Mlda Run(Scratch folder, string script)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This test uses Linux's shell tools.");
        var start = new ProcessStartInfo("bash", ["-ec", script])
        {
            WorkingDirectory = folder.Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["PATH"] = $"{AppContext.BaseDirectory}:{start.Environment["PATH"]}";
        if (Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") is { } host)
            start.Environment.TryAdd("DOTNET_ROOT", Path.GetDirectoryName(AtomicFile.Resolve(host)));

        using Process shell = Process.Start(start);
        shell.StandardInput.Close();
        Task<string> output = shell.StandardOutput.ReadToEndAsync();
        Task<string> error = shell.StandardError.ReadToEndAsync();
        if (!shell.WaitForExit(s_patience))
        {
            shell.Kill(entireProcessTree: true);
            Assert.Fail($"The script hung: {script}");
        }

        return new(shell.ExitCode, output.Result, error.Result);
    }

    /// <summary>The output of a script that must succeed.</summary>
    public static string Output(Scratch folder, string script)
    {
        Mlda run = Run(folder, script);
        Assert.True(run.Status == 0, $"Exit status {run.Status}: {run.Error}");
        return run.Out;
    }

    /// <summary>Skips the test unless a command that prepares it is possible here.</summary>
    public static void SkipUnless(Scratch folder, string command) =>
        Skip.If(Run(folder, command).Status != 0, $"'{command}' is not installed or not permitted here.");
}
