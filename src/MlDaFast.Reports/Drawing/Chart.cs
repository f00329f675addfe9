using OxyPlot;
using OxyPlot.Axes;

namespace MlDaFast.Reports;

/// <summary>A panel whose title and legend are the page's own text, so that they wrap on a narrow screen.</summary>
/// <param name="Title">What the vertical axis shows.</param>
/// <param name="Panel">The drawing.</param>
/// <param name="IsWide">Whether it takes the page's whole width.</param>
internal sealed record Chart(string Title, Panel Panel, bool IsWide = false)
{
    private const int LongestName = 80;

    /// <summary>Empty axes in the report's light style.</summary>
    public static Panel Axes(string xTitle, int height = 250, string? yTitle = null)
    {
        var panel =
            new Panel(Panel.Shorten(xTitle, LongestName / 2), yTitle is null ? null : Panel.Shorten(yTitle, LongestName / 3), height);
        OxyColor grey = OxyColor.Parse("#98A1AD");
        panel.Model.PlotMargins = new(yTitle is null ? 46 : 64, 6, 14, 44);
        panel.Model.PlotAreaBorderColor = grey;
        panel.Model.PlotAreaBorderThickness = new(0, 0, 0, 1);
        panel.Model.TextColor = OxyColor.Parse("#56606E");
        panel.Model.DefaultFontSize = 12;
        panel.X.TicklineColor = grey;
        panel.X.MajorTickSize = 4;
        panel.X.IntervalLength = 70;
        panel.Y.IntervalLength = 26;
        panel.Y.TickStyle = TickStyle.None;
        return panel;
    }

    public static string Name(string text) => Panel.Shorten(text, LongestName);
}
