using OxyPlot;

namespace MlDaFast.Reports;

/// <summary>One quantity through time: what was seen of it, and estimates or forecasts with their intervals.</summary>
/// <param name="name">The quantity.</param>
/// <param name="suffix">What follows its name and its unit in the title.</param>
internal sealed class Track(string name, string suffix = "")
{
    private const int MostDots = 130;
    private const int FewestForFrame = 25;
    private const int MostPoints = 700;

    private readonly List<(Ink Ink, (double X, double Y)[] Points)> _lines = [];
    private readonly List<(Ink Ink, (double X, double Low, double High)[] Points)> _bands = [];
    private (double X, double Y)[] _seen = [];

    public bool HasSeen => _seen.Length > 0;

    /// <summary>Dots, or a line where they would be too dense.</summary>
    public Ink SeenInk(string label) => _seen.Length > MostDots ? Ink.Dense(label) : Ink.Dots(label);

    public void See(IEnumerable<(double X, double Y)> points) => _seen = [.. points.Where(point => double.IsFinite(point.Y))];

    public void Line(Ink ink, IEnumerable<(double X, double Y)> points) => _lines.Add((ink, [.. points]));

    public void Band(Ink ink, IEnumerable<(double X, double Low, double High)> points) =>
        _bands.Add((ink, [.. points.Where(point => double.IsFinite(point.Low + point.High))]));

    /// <param name="start">The time at which the forecasts start.</param>
    /// <param name="isWide">Whether the chart takes the page's whole width.</param>
    public Chart Draw(double start, bool isWide = true)
    {
        double[] times = [.. _seen.Concat(_lines.SelectMany(line => line.Points)).Select(point => point.X).Append(start)];
        (double low, double high) = Frame();
        var x = ReadingAxis.For(times.Min(), Math.Max(times.Max(), Math.BitIncrement(times.Min())));
        var y = ReadingAxis.For(low, high);

        // Far values are brought in, as their pixels would overflow.
        double Place(double value) => double.IsFinite(value) ? y.Place(Math.Clamp(value, 2 * low - high, 2 * high - low)) : double.NaN;
        Panel panel = Chart.Axes(x.Describe("Model time"), height: 220);
        foreach ((Ink ink, (double X, double Low, double High)[] points) in _bands)
        {
            panel.Band(ink, Thinning.Stretches(points.Length, MostPoints / 2).Select(part =>
                (x.Place(part.Average(i => points[i].X)), Place(part.Min(i => points[i].Low)), Place(part.Max(i => points[i].High)))));
        }

        foreach ((Ink ink, (double X, double Y)[] points) in _lines.Prepend((SeenInk(""), _seen)))
        {
            // A line through one point would not show.
            Ink shown = points.Length == 1 && ink.Style != LineStyle.None ? ink with { Marker = MarkerType.Diamond } : ink;
            panel.Line(shown, Thinning.Extremes(points, MostPoints).Select(point => (x.Place(point.X), Place(point.Y))));
        }

        if (start > times.Min())
            panel.MarkX(x.Place(start), Ink.Guide);
        panel.Show(x.Place(times.Min()), x.Place(times.Max() + 0.01 * (times.Max() - times.Min())), y.Place(low), y.Place(high));
        return new(y.Describe(Chart.Name(name)) + suffix, panel, isWide);
    }

    /// <summary>The range to show. A forecast that runs away leaves it, instead of flattening the rest.</summary>
    private (double Low, double High) Frame()
    {
        double[] drawn = [.. _lines.SelectMany(line => line.Points).Select(point => point.Y).Where(double.IsFinite)];
        double[] anchor = _seen.Length > FewestForFrame || drawn.Length == 0
            ? [.. _seen.Select(point => point.Y).DefaultIfEmpty()]
            : [Statistics.Quantile(drawn, 0.1), Statistics.Quantile(drawn, 0.9), .. _seen.Select(point => point.Y)];
        double[] edges = [.. _bands.SelectMany(band => band.Points).SelectMany(point => (double[])[point.Low, point.High])];
        double[] widths = [.. _bands.SelectMany(band => band.Points).Select(point => point.High - point.Low)];
        double room = 1.5 * (anchor.Max() - anchor.Min()) + (widths.Length > 0 ? Statistics.Median(widths) : 0);
        double[] all = [.. anchor, .. drawn, .. edges];
        double low = Math.Max(all.Min(), anchor.Min() - room);
        double high = Math.Min(all.Max(), anchor.Max() + room);
        double padding = 0.05 * Math.Max(high - low, low == 0 && high == 0 ? 1 : 1e-9 * Math.Abs(low));
        return (low - padding, high + padding);
    }
}
