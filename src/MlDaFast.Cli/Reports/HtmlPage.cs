using System.Net;
using System.Text;

namespace MlDaFast.Cli.Reports;

/// <summary>Builds a page that needs no other file and runs no script. Every string that it is given is text, never markup.</summary>
internal sealed class HtmlPage(string title)
{
    private const int LongestUnbrokenCell = 26;
    private const string Style = """
        body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; }
        body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
        h1 { font-size: 1.6rem; line-height: 1.25; }
        h2 { font-size: 1.2rem; margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
        .table, pre { overflow-x: auto; }
        table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
        th, td { text-align: left; vertical-align: top; padding: 0.35rem 0.9rem 0.35rem 0; border-bottom: 1px solid #e2e2e2; }
        th { border-bottom-color: #888; }
        figure { margin: 1.5rem 0; }
        figcaption { font-size: 0.9rem; color: #444; }
        svg { max-width: 100%; height: auto; }
        pre { background: #f5f5f5; padding: 0.8rem; font-size: 0.85rem; }
        .note { background: #fff6e0; border-left: 4px solid #e69f00; padding: 0.4rem 0.8rem; }
        """;

    private readonly StringBuilder _body = new();
    private int _pictures;

    public void Heading(string text) => Append(Element("h2", text));

    public void Paragraph(string text) => Append(Element("p", text));

    public void Note(string text) => Append($"<p class=\"note\">{Escape(text)}</p>");

    public void Code(string text) => Append(Element("pre", text));

    public void Table(TextTable table)
    {
        string rows = Row("th", table.Header) + string.Concat(table.Rows.Select(row => Row("td", row.Select(KeepShortWhole))));
        Append($"<div class=\"table\"><table>\n{rows}</table></div>");
    }

    /// <summary>Adds a picture, its caption, and links to any files that lie beside the page.</summary>
    public void Figure(Picture picture, string caption, params string[] files)
    {
        string links = string.Concat(files.Select(file => $" <a href=\"{Uri.EscapeDataString(file)}\">{Escape(file)}</a>"));
        Append($"<figure>{picture.ToSvg(caption, $"p{++_pictures}")}<figcaption>{Escape(caption)}{links}</figcaption></figure>");
    }

    public override string ToString() => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        {Element("title", title)}
        <style>
        {Style}
        </style>
        </head>
        <body>
        {Element("h1", title)}
        {_body}</body>
        </html>

        """;

    // A browser would break an interval over two lines to make room for a sentence beside it.
    private static string KeepShortWhole(string cell) => cell.Length <= LongestUnbrokenCell ? cell.Replace(' ', '\u00A0') : cell;

    private static string Row(string tag, IEnumerable<string> cells) =>
        $"<tr>{string.Concat(cells.Select(cell => Element(tag, cell)))}</tr>\n";

    private static string Element(string tag, string text) => $"<{tag}>{Escape(text)}</{tag}>";

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private void Append(string markup) => _body.Append(markup).Append('\n');
}
