using System.Net;
using System.Text;
using OxyPlot;

namespace MlDaFast.Reports;

/// <summary>Builds a page that needs no other file and runs no script. Every string that it is given is text, never markup.</summary>
/// <param name="title">Its heading.</param>
/// <param name="kind">A word above that.</param>
internal sealed class HtmlPage(string title, string? kind = null)
{
    private const int LongestUnbrokenCell = 26;
    private const int WideChart = 896;
    private const int HalfChart = 440;
    private const int SmallChart = 350;

    private readonly StringBuilder _body = new();
    private int _pictures;

    public void Heading(string text) => Append(Element("h2", text));

    public void Subheading(string text) => Append(Element("h3", text));

    public void Paragraph(string text) => Append(Element("p", text));

    public void Aside(string text) => Append(Element("p", text, "aside"));

    public void Note(string text) => Append(Element("p", text, "note"));

    public void Formula(string text) => Append(Element("p", text, "formula"));

    /// <summary>Code that stays folded until its label is clicked.</summary>
    public void FoldedCode(string label, string text) => Append($"<details>{Element("summary", label)}{Element("pre", text)}</details>");

    /// <summary>The result, whose first sentence stands out.</summary>
    public void Verdict(IEnumerable<string> sentences) =>
        Append($"<div class=\"verdict\">{string.Concat(sentences.Select(sentence => Element("p", sentence)))}</div>");

    /// <summary>A few figures in large type, each with what it should be compared to.</summary>
    public void Tiles(IEnumerable<(string Label, string Value, string Beside)> tiles)
    {
        IEnumerable<string> markup = tiles.Select(
            tile => $"<div>{Element("dt", tile.Label)}{Element("dd", tile.Value, "value")}{Element("dd", tile.Beside, "beside")}</div>");
        Append($"<dl class=\"tiles\">{string.Concat(markup)}</dl>");
    }

    public void Table(TextTable table)
    {
        IEnumerable<string> body = table.Rows.Select(row => Row("td", row.Skip(1).Select(KeepShortWhole).Prepend(row[0])));
        string rows = Row("th", table.Header) + string.Concat(body);
        Append($"<div class=\"table\"><table>\n{rows}</table></div>");
    }

    /// <summary>Adds a picture, its caption, and links to any files that lie beside the page.</summary>
    public void Figure(Picture picture, string caption, params string[] files)
    {
        string links = string.Concat(files.Select(file => $" <a href=\"{Uri.EscapeDataString(file)}\">{Escape(file)}</a>"));
        Append($"<figure>{picture.ToSvg(caption, $"p{++_pictures}")}<figcaption>{Escape(caption)}{links}</figcaption></figure>");
    }

    /// <summary>Adds charts that share a legend and a caption. They stand in pairs unless they are wide, or the screen is narrow.</summary>
    public void Charts(IReadOnlyList<Chart> charts, IEnumerable<Ink> legend, string caption)
    {
        if (charts.Count == 0)
            return;

        string keys = string.Concat(legend.Select(Key));
        string drawn = string.Concat(charts.Select(chart => Draw(chart, chart.IsWide || charts.Count == 1)));
        Append($"<figure><ul class=\"legend\">{keys}</ul><div class=\"charts\">{drawn}</div>{Element("figcaption", caption)}</figure>");
    }

    public override string ToString() => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
        {Element("title", title)}
        <style>
        {PageStyle.Css}
        </style>
        </head>
        <body>
        <main>
        {(kind is null ? "" : Element("p", kind, "kind"))}{Element("h1", title)}
        {_body}</main>
        </body>
        </html>

        """;

    // A browser would break an interval over two lines to make room for a sentence beside it.
    private static string KeepShortWhole(string cell) => cell.Length <= LongestUnbrokenCell ? cell.Replace(' ', '\u00A0') : cell;

    private static string Row(string tag, IEnumerable<string> cells) =>
        $"<tr>{string.Concat(cells.Select(cell => Element(tag, cell)))}</tr>\n";

    private static string Element(string tag, string text, string? style = null) =>
        $"<{tag}{(style is null ? "" : $" class=\"{style}\"")}>{Escape(text)}</{tag}>";

    private static string Escape(string text) =>
        WebUtility.HtmlEncode(string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter)));

    private static string Key(Ink ink)
    {
        string style = ink.IsBand ? "band" : ink.Style switch
        {
            LineStyle.None => "dot",
            LineStyle.Dot => "dotted",
            LineStyle.Solid => "solid",
            _ => "dashed",
        };
        return $"<li><i class=\"{style}\" style=\"color:#{ink.Color.R:x2}{ink.Color.G:x2}{ink.Color.B:x2}\"></i>"
            + $"{Escape(ink.Name ?? "")}</li>";
    }

    private string Draw(Chart chart, bool isWide)
    {
        string At(int width) => new Picture([chart.Panel], width).ToSvg(chart.Title, $"p{++_pictures}");
        return $"<div class=\"chart{(isWide ? " wide" : "")}\">{Element("p", chart.Title)}"
            + $"<div class=\"large\">{At(isWide ? WideChart : HalfChart)}</div><div class=\"small\">{At(SmallChart)}</div></div>";
    }

    private void Append(string markup) => _body.Append(markup).Append('\n');
}
