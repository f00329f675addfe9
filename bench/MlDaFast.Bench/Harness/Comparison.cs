namespace MlDaFast.Bench;

/// <summary>One way to do a piece of work. <paramref name="Result"/> reads the outcome of the first run.</summary>
internal sealed record Contender(string Name, Action Run, Func<double[]> Result)
{
    /// <summary>Whether ours is set beside this one in the summary.</summary>
    public bool IsPeer { get; init; }
}

/// <summary>Ways to do the same work, of which the first is ours.</summary>
internal sealed record Comparison(string Work, IEnumerable<Contender> Contenders)
{
    /// <summary>The floating-point operations that the work needs, where there is a standard count.</summary>
    public double? Operations { get; init; }

    /// <summary>The largest difference from our result, relative to its largest value, that counts as the same answer.</summary>
    public double Tolerance { get; init; } = 1e-10;

    /// <exception cref="InvalidOperationException">A contender's result is not ours.</exception>
    public Outcome[] Measure()
    {
        double[]? ours = null;
        return [.. Contenders.Select(contender =>
        {
            double difference = 0;
            Timing timing = Timing.Of(contender.Run, () => difference = Difference(ours ??= contender.Result(), contender.Result()));
            return difference <= Tolerance
                ? new Outcome(contender.Name, contender.IsPeer, timing, difference)
                : throw new InvalidOperationException($"{Work}: {contender.Name} differs from our result by {difference:0e0}.");
        })];
    }

    private static double Difference(double[] expected, double[] actual) => expected.Length != actual.Length || !actual.All(double.IsFinite)
        ? double.PositiveInfinity
        : expected.Zip(actual, (left, right) => Math.Abs(left - right)).Max() / expected.Max(Math.Abs);
}

internal sealed record Outcome(string Name, bool IsPeer, Timing Timing, double Difference)
{
    public static string[] Header => ["time", "against `simd`", "allocated", "difference"];

    public string[] Cells(Outcome ours) =>
        [Markdown.Time(Timing.Seconds), Markdown.Times(Timing.Seconds / ours.Timing.Seconds),
            Markdown.Size(Timing.Bytes), Difference == 0 ? "0" : $"{Difference:0e0}"];
}
