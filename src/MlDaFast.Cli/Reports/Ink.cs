using OxyPlot;

namespace MlDaFast.Cli.Reports;

/// <summary>How one series is named and drawn. The colours are Okabe and Ito's, which colour-blind readers can tell apart.</summary>
internal sealed record Ink(string? Name, OxyColor Color, LineStyle Style = LineStyle.Solid, MarkerType Marker = MarkerType.None)
{
    private static readonly OxyColor[] s_colors = [.. ((string[])["#D55E00", "#0072B2", "#009E73", "#CC79A7"]).Select(OxyColor.Parse)];

    // The styles keep lines apart in a black and white print.
    private static readonly LineStyle[] s_styles = [LineStyle.Dash, LineStyle.Solid, LineStyle.DashDot, LineStyle.LongDash];

    /// <summary>Dashes and gaps, in line widths. OxyPlot's own gaps are too short to see.</summary>
    public double[]? Dashes => Style switch
    {
        LineStyle.Dash => [4, 2],
        LineStyle.DashDot => [5, 2, 1, 2],
        LineStyle.LongDash => [9, 3],
        LineStyle.Dot => [1, 2],
        _ => null,
    };

    public static Ink Black(string? name) => new(name, OxyColors.Black);

    public static Ink Dots(string name) => new(name, OxyColors.Black, LineStyle.None, MarkerType.Circle);

    /// <summary>The ink of a chart's first, second or later series.</summary>
    public static Ink Nth(int index, string? name) => new(name, s_colors[index % s_colors.Length], s_styles[index % s_styles.Length]);
}
