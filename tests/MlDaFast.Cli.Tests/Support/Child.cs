using System.Diagnostics;

namespace MlDaFast.Cli.Tests;

/// <summary><c>mlda</c> as a process of its own, for what needs signals or real pipes.</summary>
internal sealed class Child(params string[] arguments) : IDisposable
{
    private static readonly TimeSpan s_patience = TimeSpan.FromMinutes(2);

    public Process Process { get; } = Process.Start(new ProcessStartInfo("dotnet", [typeof(Program).Assembly.Location, .. arguments])
    {
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    });

    public Task<string> ReadLine() => Process.StandardOutput.ReadLineAsync().WaitAsync(s_patience);

    public void WaitUntil(Func<bool> condition)
    {
        Assert.True(SpinWait.SpinUntil(() => Process.HasExited || condition(), s_patience));
        Assert.False(Process.HasExited, "The process ended too early.");
    }

    /// <summary>Sends a signal such as INT, and gives the exit status.</summary>
    public int Stop(string signal)
    {
        using (Process sender = Process.Start("sh", ["-c", $"kill -{signal} {Process.Id}"]))
            sender.WaitForExit();
        Assert.True(Process.WaitForExit(s_patience));
        return Process.ExitCode;
    }

    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
    }
}
