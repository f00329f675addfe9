using Markdig;
using Markdig.Extensions.AutoIdentifiers;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace MlDaFast.Docs.Tests;

/// <summary>One page of the manual, read as GitHub reads it.</summary>
internal sealed class Page(string path, string markdown)
{
    private static readonly MarkdownPipeline s_pipeline =
        new MarkdownPipelineBuilder().UsePipeTables().UseAutoIdentifiers(AutoIdentifierOptions.GitHub).Build();

    private readonly MarkdownDocument _document = Markdown.Parse(markdown, s_pipeline);

    public static IReadOnlyList<Page> All { get; } =
    [
        .. Directory.GetFiles(Repository.Root, "*.md")
            .Concat(Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md", SearchOption.AllDirectories))
            .Select(Load),
    ];

    public string Name => Path.GetRelativePath(Repository.Root, path);

    public IEnumerable<string> CSharpSamples =>
        from block in _document.Descendants<FencedCodeBlock>()
        where block.Info?.ToUpperInvariant() is "CSHARP" or "CS" or "C#"
        select block.Lines.ToString();

    /// <summary>The links and pictures that name a file or a heading of the repository which is not there.</summary>
    public IEnumerable<string> BrokenLinks =>
        from link in _document.Descendants<LinkInline>()
        where !link.Url.Contains(':') && !Resolves(link.Url)
        select link.Url;

    private static Page Load(string path) => new(path, File.ReadAllText(path));

    private bool Resolves(string url)
    {
        string[] parts = Uri.UnescapeDataString(url).Split('#', 2);
        if (parts is ["", var ownHeading])
            return HasHeading(ownHeading);
        string target = Path.GetFullPath(parts[0], Path.GetDirectoryName(path));
        bool exists = target.StartsWith(Repository.Root, StringComparison.Ordinal) && Path.Exists(target);
        return exists && (parts is not [_, var heading] || Path.GetExtension(target) != ".md" || Load(target).HasHeading(heading));
    }

    private bool HasHeading(string id) => _document.Descendants<HeadingBlock>().Any(heading => heading.GetAttributes().Id == id);
}
