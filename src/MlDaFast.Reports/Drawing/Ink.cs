using OxyPlot;

namespace MlDaFast.Reports;

/// <summary>How one series is named and drawn. The colours are Okabe and Ito's, which colour-blind readers can tell apart.</summary>
internal sealed record Ink(string? Name, OxyColor Color, LineStyle Style = LineStyle.Solid, MarkerType Marker = MarkerType.None)
{
    private static readonly OxyColor[] s_colors = [.. ((string[])["#D55E00", "#0072B2", "#009E73", "#CC79A7"]).Select(OxyColor.Parse)];

    // The styles keep lines apart in a black and white print.
    private static readonly LineStyle[] s_styles = [LineStyle.Dash, LineStyle.Solid, LineStyle.DashDot, LineStyle.LongDash];

    private static readonly (OxyColor Color, LineStyle Style)[] s_references =
    [
        (OxyColor.Parse("#8A93A0"), LineStyle.Dot),
        (OxyColor.Parse("#3B4350"), LineStyle.Dash),
        (OxyColor.Parse("#CC79A7"), LineStyle.Solid),
    ];

    /// <summary>A line to compare with, such as an ideal value.</summary>
    public static Ink Guide { get; } = new(null, OxyColor.Parse("#56606E"), LineStyle.Dot);

    /// <summary>Whether a legend shows it as a shaded band.</summary>
    public bool IsBand { get; private init; }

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

    /// <summary>Readings that are too many for dots.</summary>
    public static Ink Dense(string name) => new(name, OxyColor.Parse("#737C89"));

    public static Ink Baseline(string name) => Nth(0, name);

    public static Ink Hybrid(string name) => Nth(1, name);

    /// <summary>The ink of the first, second or third forecast that needs no model.</summary>
    public static Ink Reference(int index, string name) => new(name, s_references[index].Color, s_references[index].Style);

    public Ink AsBand() => this with { IsBand = true };

    /// <summary>The ink of a chart's first, second or later series.</summary>
    public static Ink Nth(int index, string? name) => new(name, s_colors[index % s_colors.Length], s_styles[index % s_styles.Length]);
}
