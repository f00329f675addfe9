using OxyPlot;

namespace MlDaFast.Cli.Reports;

/// <summary>How one series is named and drawn. The colours are Okabe and Ito's, which colour-blind readers can tell apart.</summary>
internal sealed record Ink(string? Name, OxyColor Color, LineStyle Style = LineStyle.Solid, MarkerType Marker = MarkerType.None)
{
    private static readonly OxyColor[] s_colors = [OxyColor.FromRgb(0xD5, 0x5E, 0), OxyColor.FromRgb(0, 0x72, 0xB2), OxyColor.FromRgb(0, 0x9E, 0x73), OxyColor.FromRgb(0xCC, 0x79, 0xA7)];

    // The styles keep lines apart in a black and white print.
    private static readonly LineStyle[] s_styles = [LineStyle.Dash, LineStyle.Solid, LineStyle.DashDot, LineStyle.LongDash];

    public static Ink Black(string? name) => new(name, OxyColors.Black);

    /// <summary>The ink of a chart's first, second or later series.</summary>
    public static Ink Nth(int index, string? name) => new(name, s_colors[index % s_colors.Length], s_styles[index % s_styles.Length]);
}
