namespace MlDaFast.Docs.Tests;

public class LinkTests
{
    [Fact]
    public void Every_link_and_picture_in_the_manual_resolves()
    {
        string[] broken = [.. Page.All.SelectMany(page => page.BrokenLinks.Select(link => $"{page.Name}: {link}"))];
        Assert.True(broken.Length == 0, $"These lead nowhere.\n{string.Join('\n', broken)}");
    }

    [Fact]
    public void A_missing_file_or_heading_is_caught()
    {
        var page = new Page(Path.Combine(Repository.Root, "docs", "trial.md"), """
            # The `mlda` tool, in brief
            [a](#the-mlda-tool-in-brief) [b](library.md#live-use) [c](../examples) [d](https://example.org) `[e](code.md)`
            [f](#absent) [g](library.md#absent) ![h](absent.svg) [i](../..)
            """);
        Assert.Equal(["#absent", "library.md#absent", "absent.svg", "../.."], page.BrokenLinks);
    }
}
