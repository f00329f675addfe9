namespace MlDaFast.Files;

/// <summary>How a time column advances: by whole steps, each of which is one row of dt, or unevenly.</summary>
/// <param name="Step">The advance from one row to the next, in seconds for dates. NaN if it is uneven or not yet known.</param>
internal sealed record Cadence(double Step)
{
    // Loggers' clocks jitter and months differ in length, but half a step could belong to either row.
    public const double Tolerance = 0.3;

    private const int LongestGap = 100_000_000;

    public static Cadence Uneven { get; } = new(double.NaN) { IsUneven = true };

    public bool IsUneven { get; private init; }

    /// <summary>How far a single step may seem to be off because the times were rounded.</summary>
    public Rounding Rounding { get; init; }

    /// <summary>The calendar months in a step; 0 if it is a fixed length of time.</summary>
    public int Months { get; init; }

    public static bool IsNear(double advance, double step, double share = 0.01) => Math.Abs(advance / step - 1) < share;

    /// <summary>The whole steps between two times; 0 if they are off the step, or the second is not later.</summary>
    public int StepsBetween(double before, double after)
    {
        double advance = after - before;
        double slack = Slack(before, after);
        if (advance >= 0 && Math.Abs(advance - Step) < slack)
            return 1;
        double steps = Math.Round(advance / Step);
        return steps is >= 1 and < LongestGap && Math.Abs(advance - steps * Step) <= Math.Max(Tolerance * Step, slack) ? (int)steps : 0;
    }

    /// <summary>
    /// What rounding can add to an advance, or take from it. It stays just short of a whole last place, which is a real step.
    /// </summary>
    public double Slack(double before, double after) => 0.999 * Math.Max(Rounding.At(before), Rounding.At(after));
}
