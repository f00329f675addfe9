using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using OxyPlot;

namespace MlDaFast.Reports;

/// <summary>Panels in rows of <paramref name="Columns"/>, as one SVG.</summary>
internal sealed partial record Picture(IReadOnlyList<Panel> Panels, int Width = 860, int Columns = 1)
{
    private static readonly XNamespace s_svg = "http://www.w3.org/2000/svg";

    /// <param name="description">What a screen reader says.</param>
    /// <param name="idPrefix">Keeps this picture's identifiers apart from those of others on the same page.</param>
    public string ToSvg(string description, string idPrefix = "p")
    {
        var root = new XElement(
            s_svg + "svg", new XAttribute(XNamespace.Xmlns + "xlink", "http://www.w3.org/1999/xlink"), new XAttribute("role", "img"));
        root.Add(new XElement(s_svg + "desc", description));
        root.Add(new XElement(s_svg + "rect", new XAttribute("width", "100%"), new XAttribute("height", "100%"),
            new XAttribute("fill", "white")));
        int top = 0;
        foreach (Panel[] row in Panels.Chunk(Columns))
        {
            for (int column = 0; column < row.Length; column++)
                root.Add(Place(row[column], column * (Width / Columns), top, $"{idPrefix}-{top}-{column}-"));
            top += row.Max(panel => panel.Height);
        }

        root.Add(new XAttribute("width", Width), new XAttribute("height", top), new XAttribute("viewBox", $"0 0 {Width} {top}"));
        return root.ToString(SaveOptions.DisableFormatting) + "\n";
    }

    [GeneratedRegex(@"\d+\.\d{2,}")]
    private static partial Regex LongDecimal { get; }

    private XElement Place(Panel panel, int left, int top, string idPrefix)
    {
        var exporter = new SvgExporter
        {
            Width = Width / Columns,
            Height = panel.Height,
            IsDocument = false,
            TextMeasurer = new TextRuler(),
            UseVerticalTextAlignmentWorkaround = true,
        };
        XElement drawn = XElement.Parse(exporter.ExportToString(panel.Model));
        foreach (XAttribute attribute in drawn.Descendants().Attributes())
        {
            attribute.Value = attribute.Name.LocalName switch
            {
                "id" => idPrefix + attribute.Value,
                "clip-path" => attribute.Value.Replace("#", "#" + idPrefix, StringComparison.Ordinal),

                // A tenth of a pixel is finer than anyone sees, and makes the file a third smaller.
                "points" => LongDecimal.Replace(
                    attribute.Value, number => Numbers.Text(double.Parse(number.Value, CultureInfo.InvariantCulture), "0.#")),
                _ => attribute.Value,
            };
        }

        return new XElement(s_svg + "g", new XAttribute("transform", $"translate({left},{top})"), drawn.Elements());
    }
}
