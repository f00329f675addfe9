using System.Globalization;
using System.Text;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace MlDaFast.Reports;

/// <summary>One pair of axes and what is drawn on them.</summary>
internal sealed class Panel
{
    private const int LongestLabel = 100;
    private const int ColorBarRoom = 84;
    private const double LineWidth = 1.6;
    private static readonly double[] s_boxLevels = [0.05, 0.25, 0.5, 0.75, 0.95];
    private static readonly OxyColor s_faint = OxyColor.FromRgb(0xE6, 0xE6, 0xE6);

    public Panel(string? xTitle, string? yTitle, int height, string? title = null)
    {
        X = new()
        {
            Position = AxisPosition.Bottom,
            Title = Label(xTitle),
            MinimumPadding = 0,
            MaximumPadding = 0,
            MinorTickSize = 0,
            AxisTitleDistance = 11,
        };
        Y = new()
        {
            Position = AxisPosition.Left,
            Title = Label(yTitle),
            MaximumPadding = 0.04,
            MinimumPadding = 0.04,
            MinorTickSize = 0,
            IntervalLength = 36,
            AxisTitleDistance = 12,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = s_faint,
        };

        // Fixed margins line up the axes of stacked panels.
        Height = height;
        Model = new()
        {
            Title = Label(title),
            TitleFontSize = 13,
            TitleFontWeight = FontWeights.Normal,
            TitlePadding = 2,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 13,
            Culture = CultureInfo.InvariantCulture,
            Padding = new(4),
            PlotMargins = new(80, 4, 16, xTitle is null ? 30 : 50),
            Axes = { X, Y },
        };
    }

    public LinearAxis X { get; }

    public LinearAxis Y { get; }

    public int Height { get; }

    public PlotModel Model { get; }

    /// <summary>Cuts the middle out of a long name, whose end often tells it from its neighbours.</summary>
    public static string Shorten(string text, int longest) =>
        text.Length <= longest ? text : $"{text[..(longest / 2)]}…{text[^(longest / 2 - 1)..]}";

    /// <summary>Names the series above the axes.</summary>
    public Panel WithLegend()
    {
        Model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.TopRight,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendSymbolLength = 26,
            LegendMargin = 0,
            LegendItemSpacing = 8,
            LegendPadding = 4,
            LegendFontSize = 13,
        });
        return this;
    }

    /// <summary>Leaves room for a colour bar, so that a panel without one lines up with maps.</summary>
    public Panel WithRoomForColorBar(int room = ColorBarRoom)
    {
        Model.PlotMargins = new(Model.PlotMargins.Left, Model.PlotMargins.Top, room, Model.PlotMargins.Bottom);
        return this;
    }

    /// <summary>A line, which breaks wherever a value is not finite.</summary>
    public void Line(Ink ink, IEnumerable<(double X, double Y)> points)
    {
        var line = new LineSeries
        {
            Title = Label(ink.Name),
            Color = ink.Color,
            LineStyle = ink.Style,
            Dashes = ink.Dashes,
            StrokeThickness = ink.Style == LineStyle.None ? 0 : LineWidth,
            MarkerType = ink.Marker,
            MarkerFill = ink.Color,
            MarkerSize = ink.Style == LineStyle.None ? 1.8 : 4,
            MinimumSegmentLength = 1,
            EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy,
        };
        line.Points.AddRange(points.Select(point => double.IsFinite(point.Y) ? new DataPoint(point.X, point.Y) : DataPoint.Undefined));
        Model.Series.Add(line);
    }

    /// <summary>Shades between two finite curves.</summary>
    public void Band(Ink ink, IEnumerable<(double X, double Low, double High)> points, byte opacity = 46)
    {
        var band = new AreaSeries { Color = OxyColors.Transparent, StrokeThickness = 0, Fill = OxyColor.FromAColor(opacity, ink.Color) };
        foreach ((double x, double low, double high) in points)
        {
            band.Points.Add(new(x, low));
            band.Points2.Add(new(x, high));
        }

        Model.Series.Add(band);
    }

    /// <summary>Small dots that leave what is beneath them visible.</summary>
    public void Dots(IEnumerable<(double X, double Y)> points)
    {
        Line(Ink.Dots(""), points);
        ((LineSeries)Model.Series[^1]).MarkerSize = 1.2;
    }

    /// <summary>Sets the ranges of the axes. NaN leaves an end to the data.</summary>
    public void Show(double left, double right, double bottom, double top)
    {
        X.Minimum = left;
        X.Maximum = right > left ? right : left + 1;
        Y.Minimum = bottom;
        Y.Maximum = top;
    }

    public void MarkX(double x, Ink ink) => Model.Annotations.Add(Mark(LineAnnotationType.Vertical, x, ink));

    public void MarkY(double y, Ink ink) => Model.Annotations.Add(Mark(LineAnnotationType.Horizontal, y, ink));

    /// <summary>Labels the positions 0, 1, … of the horizontal axis.</summary>
    public void Categories(IReadOnlyList<string> names)
    {
        X.Minimum = -0.5;
        X.Maximum = names.Count - 0.5;
        X.MajorStep = 1;
        X.MinorStep = 1;
        X.LabelFormatter = position => Label(names[Math.Clamp((int)Math.Round(position), 0, names.Count - 1)]);
    }

    /// <summary>Boxes at the 5th, 25th, 50th, 75th and 95th percentiles.</summary>
    public void Boxes(Ink ink, double width, IEnumerable<(double X, double[] Values)> samples)
    {
        var boxes = new BoxPlotSeries
        {
            Title = Label(ink.Name),
            Stroke = ink.Color,

            // The later series are darker, which keeps them apart in a black and white print.
            Fill = OxyColor.FromAColor(ink.Style == LineStyle.Solid ? (byte)120 : (byte)40, ink.Color),
            StrokeThickness = 1.3,
            MedianThickness = 2.4,
            BoxWidth = width,
            WhiskerWidth = 0.5,
        };
        foreach ((double x, double[] values) in samples)
        {
            double[] at = [.. s_boxLevels.Select(probability => Statistics.Quantile(values, probability))];
            boxes.Items.Add(new BoxPlotItem(x, at[0], at[1], at[2], at[3], at[4]));
        }

        Y.Minimum = 0;
        Model.Series.Add(boxes);
    }

    /// <summary>
    /// A map of value(i, j) at the evenly spaced (x[i], y[j]): blue at −<paramref name="reach"/>, red at +<paramref name="reach"/>, and
    /// grey where it is not finite. A map that is not signed starts from white at 0.
    /// </summary>
    public void Map(double[] x, double[] y, Func<int, int, double> value, double reach, string? colorTitle, bool isSigned = true)
    {
        var clipped = new double[x.Length, y.Length];
        for (int i = 0; i < x.Length; i++)
        {
            for (int j = 0; j < y.Length; j++)
                clipped[i, j] = value(i, j) is double v && double.IsFinite(v) ? Math.Clamp(v, -reach, reach) : double.NaN;
        }

        OxyColor[] ramp = [.. ((string[])["#053061", "#4393C3", "#FFFFFF", "#D6604D", "#67001F"]).Select(OxyColor.Parse)];
        Model.Axes.Add(new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Palette = OxyPalette.Interpolate(61, isSigned ? ramp : ramp[2..]),
            InvalidNumberColor = OxyColors.Silver,
            Minimum = isSigned ? -reach : 0,
            Maximum = reach,
            Title = Label(colorTitle),
            IntervalLength = 30,
            MinorTickSize = 0,
            AxisDistance = 8,
            AxisTitleDistance = 10,
        });
        Y.MinimumPadding = 0;
        Y.MaximumPadding = 0;
        Y.MajorGridlineStyle = LineStyle.None;
        Model.Series.Add(new HeatMapSeries { Data = clipped, X0 = x[0], X1 = x[^1], Y0 = y[0], Y1 = y[^1], Interpolate = false });
        WithRoomForColorBar(colorTitle is null ? 58 : ColorBarRoom);
    }

    private static LineAnnotation Mark(LineAnnotationType type, double at, Ink ink) =>
        new() { Type = type, X = at, Y = at, Color = ink.Color, LineStyle = LineStyle.Dot, StrokeThickness = LineWidth };

    /// <summary>Keeps a name as text: OxyPlot reads <c>_{</c> and <c>^{</c> as markup, and XML cannot hold control characters.</summary>
    private static string? Label(string? text) => text is null
        ? null
        : string.Concat(Shorten(text, LongestLabel).EnumerateRunes().Select(letter => letter.Value switch
        {
            '{' => "\u200B{",
            0xFFFE or 0xFFFF => " ",
            _ => Rune.IsControl(letter) ? " " : letter.ToString(),
        }));
}
