namespace MlDaFast;

/// <summary>What is known of a variable apart from its equation. The default is a free variable.</summary>
public readonly record struct VariableTraits
{
    /// <summary>The least value that it can take; null if it has none.</summary>
    public double? Lowest { get; init; }

    /// <summary>The greatest value that it can take; null if it has none.</summary>
    public double? Highest { get; init; }

    /// <summary>The change that brings it back to where it was, such as 2π for an angle; null if there is none.</summary>
    public double? Period { get; init; }

    /// <summary>The standard deviation of its first value in each run, where 0 is exactly; null if that is not known.</summary>
    public double? StartSpread { get; init; }

    /// <summary>
    /// Whether it only gathers a sensor's sum or mean over the interval between two rows. Such variables come last,
    /// every step starts them from zero, and tables leave them out.
    /// </summary>
    public bool IsAccumulator { get; init; }

    /// <summary>Whether it is an accumulator that ends each step divided by the step's length.</summary>
    internal bool IsMean { get; private init; }

    /// <summary>Why a user's model cannot be given these traits; null if it can.</summary>
    internal string? Fault => this switch
    {
        _ when !((Lowest ?? double.NegativeInfinity) < (Highest ?? double.PositiveInfinity)) => "the lower bound must be below the upper",
        { Period: not (null or (> 0 and < double.PositiveInfinity)) } => "a period must be a finite number above zero",
        { Period: not null } when Lowest is not null || Highest is not null => "a periodic variable cannot have bounds",
        { StartSpread: not (null or (>= 0 and < double.PositiveInfinity)) } => "a spread must be a finite number, zero or above",
        { IsAccumulator: true } => "an accumulator is added to a model by WithAccumulators",
        _ => null,
    };

    internal static VariableTraits Accumulating(Accumulation over) =>
        new() { IsAccumulator = true, IsMean = over == Accumulation.Mean, StartSpread = 0 };

    /// <summary>The nearest value within the bounds. NaN stays NaN.</summary>
    internal double Clamp(double value) => value < Lowest ? Lowest.Value : value > Highest ? Highest.Value : value;
}
