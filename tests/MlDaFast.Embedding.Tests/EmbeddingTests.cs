using System.Diagnostics;
using Xunit.Abstractions;

namespace MlDaFast.Embedding.Tests;

/// <summary>Makes the tests of the C library and the Python package, which pytest runs, part of <c>dotnet test</c>.</summary>
[Trait("Category", "Embedding")]
public class EmbeddingTests(ITestOutputHelper log)
{
    private const int ToolsAreMissing = 77;

    [SkippableFact]
    public async Task The_installed_wheel_and_its_C_library_pass_their_tests()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The C library is built only for Linux.");
        var start = new ProcessStartInfo("bash", [Path.Combine(Repository.Root, "tests", "MlDaFast.Embedding.Tests", "run")])
        {
            RedirectStandardOutput = true,
            Environment = { ["MLDA_TOOL"] = Path.Combine(AppContext.BaseDirectory, "mlda") },
        };

        using Process run = Process.Start(start)!;
        string output = await run.StandardOutput.ReadToEndAsync();
        await run.WaitForExitAsync();

        log.WriteLine(output);
        Skip.If(run.ExitCode == ToolsAreMissing, output);
        Assert.True(run.ExitCode == 0, output);
    }
}
