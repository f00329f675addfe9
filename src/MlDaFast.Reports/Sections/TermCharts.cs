namespace MlDaFast.Reports;

/// <summary>A learnt curve or surface, with its uncertainty and where the data lies.</summary>
internal static class TermCharts
{
    private const double BandErrors = 2;

    /// <summary>The share of a curve's chart that the histogram of the data takes.</summary>
    private const double HistogramShare = 0.16;

    public static void AddTo(HtmlPage page, LearntTerm term)
    {
        if (term.Graph is not { } graph || !graph.Values.Any(double.IsFinite)
            || graph.Axes.Any(axis => axis.Count < 2 || !(axis[^1] > axis[0])))
        {
            return;
        }

        if (graph.Axes.Count == 1)
        {
            Ink[] legend = [Ink.Hybrid("the term"), Ink.Hybrid("two standard errors").AsBand(), Ink.Dense("where the data lies").AsBand()];
            page.Charts([Curve(term, graph)], legend, "Trust the curve only where there is data.");
        }
        else
        {
            page.Charts(
                [Surface(term, graph, graph.Values, $"Added to the rate of {term.Variable}", isSigned: true),
                    Surface(term, graph, graph.Deviations, "Its standard error", isSigned: false)],
                [Ink.Dots("where the data lies")],
                "The dots hold 99% of the rows. Trust the surface only there.");
        }
    }

    private static Chart Curve(LearntTerm term, TermGraph graph)
    {
        IReadOnlyList<double> at = graph.Axes[0];
        int[] points = [.. Enumerable.Range(0, at.Count).Where(i => double.IsFinite(graph.Values[i]))];
        double size = Math.Max(points.Max(i => Math.Abs(graph.Values[i])), 1e-300);
        double Reach(int i) => Math.Min(BandErrors * (double.IsNaN(graph.Deviations[i]) ? 0 : graph.Deviations[i]), size);
        double low = Math.Min(points.Min(i => graph.Values[i] - Reach(i)), 0);
        double high = Math.Max(points.Max(i => graph.Values[i] + Reach(i)), low + size);
        double strip = HistogramShare * (high - low);
        double floor = low - 1.2 * strip;
        var x = ReadingAxis.For(at[0], at[^1]);
        var y = ReadingAxis.For(floor, high);

        Panel panel = Chart.Axes(x.Describe(term.Of[0]), height: 280);
        double densest = Math.Max(graph.Density.Max(), double.Epsilon);
        double half = (at[1] - at[0]) / 2;
        panel.Band(Ink.Dense(""), points.SelectMany(i => ((double[])[at[i] - half, at[i] + half])
            .Select(edge => (x.Place(edge), y.Place(floor), y.Place(floor + strip * graph.Density[i] / densest)))), opacity: 110);
        double Edge(int i, int side) =>
            y.Place(Math.Clamp(graph.Values[i] + side * BandErrors * graph.Deviations[i], floor - size, high + size));
        panel.Band(
            Ink.Hybrid(""), points.Where(i => !double.IsNaN(graph.Deviations[i])).Select(i => (x.Place(at[i]), Edge(i, -1), Edge(i, 1))));
        panel.Line(Ink.Hybrid(""), points.Select(i => (x.Place(at[i]), y.Place(graph.Values[i]))));
        panel.MarkY(y.Place(0), Ink.Guide);
        panel.Show(x.Place(at[0]), x.Place(at[^1]), y.Place(floor), y.Place(high + 0.04 * (high - low)));
        return new(y.Describe($"Added to the rate of {Chart.Name(term.Variable)}"), panel, IsWide: true);
    }

    private static Chart Surface(LearntTerm term, TermGraph graph, IReadOnlyList<double> values, string title, bool isSigned)
    {
        IReadOnlyList<double> first = graph.Axes[0];
        IReadOnlyList<double> second = graph.Axes[1];
        var x = ReadingAxis.For(first[0], first[^1]);
        var y = ReadingAxis.For(second[0], second[^1]);
        int[] visited = Visited(graph.Density);
        double reach = Math.Max(visited.Select(i => Math.Abs(values[i])).Where(double.IsFinite).DefaultIfEmpty().Max(), 1e-300);
        var color = ReadingAxis.For(0, reach);

        Panel panel = Chart.Axes(x.Describe(term.Of[0]), height: 320, y.Describe(term.Of[1]));
        panel.Map(
            [.. first.Select(x.Place)],
            [.. second.Select(y.Place)],
            (i, j) => color.Place(values[i * second.Count + j]),
            color.Place(reach),
            colorTitle: null,
            isSigned);
        panel.Dots(visited.Select(i => (x.Place(first[i / second.Count]), y.Place(second[i % second.Count]))));
        return new(color.Describe(title), panel);
    }

    /// <summary>The fewest points of the grid that hold nearly all the rows.</summary>
    private static int[] Visited(IReadOnlyList<double> density)
    {
        double left = 0.99 * density.Sum();
        List<int> points = [];
        foreach (int point in Enumerable.Range(0, density.Count).OrderByDescending(i => density[i]).TakeWhile(_ => left > 0))
        {
            points.Add(point);
            left -= density[point];
        }

        return [.. points];
    }
}
