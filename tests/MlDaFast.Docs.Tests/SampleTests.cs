using System.Text.RegularExpressions;

namespace MlDaFast.Docs.Tests;

/// <summary>Every C# sample in the manual is a passage of compiled source, so none can go stale.</summary>
public partial class SampleTests
{
    private static readonly string[] s_sources =
    [
        .. from folder in (string[])["src", "tests", "examples", "bench"]
           from file in Directory.EnumerateFiles(Path.Combine(Repository.Root, folder), "*.cs", SearchOption.AllDirectories)
           where !Path.GetRelativePath(Repository.Root, file).Split(Path.DirectorySeparatorChar).Intersect(["bin", "obj"]).Any()
           select Essence(File.ReadAllText(file)),
    ];

    [GeneratedRegex(@"^using (static )?[\w.]+;")]
    private static partial Regex UsingDirective { get; }

    [Fact]
    public void Every_sample_in_the_manual_is_compiled()
    {
        (string Page, string Code)[] samples = [.. Page.All.SelectMany(page => page.CSharpSamples.Select(code => (page.Name, code)))];
        string[] stale = [.. samples.Where(sample => !IsCompiled(sample.Code)).Select(sample => $"{sample.Page}:\n{sample.Code}")];
        Assert.NotEmpty(samples);
        Assert.True(stale.Length == 0, $"No compiled source holds these samples, line for line.\n\n{string.Join('\n', stale)}");
    }

    [Fact]
    public void A_sample_that_differs_from_its_source_is_caught()
    {
        Assert.True(IsCompiled("using MlDaFast;\n\n  Assert.NotEmpty(samples);\n"));
        Assert.False(IsCompiled("Assert.NotEmpty(sample);"));
        Assert.False(IsCompiled("NotEmpty(samples);"));
    }

    private static bool IsCompiled(string code) => s_sources.Any(source => source.Contains(Essence(code), StringComparison.Ordinal));

    // Indentation, blank lines and using directives depend on where a passage stands.
    private static string Essence(string code)
    {
        string[] lines = code.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return $"\n{string.Join('\n', lines.Where(line => !UsingDirective.IsMatch(line)))}\n";
    }
}
