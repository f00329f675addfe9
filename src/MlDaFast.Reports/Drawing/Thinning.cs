namespace MlDaFast.Reports;

/// <summary>Leaves no more points than a chart can show.</summary>
internal static class Thinning
{
    /// <summary>The indices of at most <paramref name="most"/> stretches of nearly equal length.</summary>
    public static IEnumerable<int[]> Stretches(int count, int most) =>
        Enumerable.Range(0, count).Chunk(Math.Max((count + most - 1) / most, 1));

    /// <summary>Keeps the lowest and the highest point of each stretch, so that a fast oscillation still shows its size.</summary>
    public static IEnumerable<(double X, double Y)> Extremes(IReadOnlyList<(double X, double Y)> points, int most) => points.Count <= most
        ? points
        : Stretches(points.Count, most / 2)
            .SelectMany(part => new[] { part.MinBy(i => points[i].Y), part.MaxBy(i => points[i].Y) }.Order())
            .Select(i => points[i]);

    /// <summary>The root mean square of each stretch, at its middle, counted from 1.</summary>
    public static (double X, double Y)[] RootMeanSquares(IReadOnlyList<double> values, int most) =>
        [.. Means([.. values.Select(value => value * value)], most).Select(point => (point.X, Math.Sqrt(point.Y)))];

    /// <summary>The mean of each stretch that has a value, at its middle, counted from 1.</summary>
    public static (double X, double Y)[] Means(IReadOnlyList<double> values, int most) =>
    [
        .. from part in Stretches(values.Count, most)
           let present = part.Select(i => values[i]).Where(value => !double.IsNaN(value)).ToArray()
           where present.Length > 0
           select (part.Average() + 1, present.Average()),
    ];
}
