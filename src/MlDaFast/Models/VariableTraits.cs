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

    /// <summary>The nearest value within the bounds. NaN stays NaN.</summary>
    internal double Clamp(double value) => value < Lowest ? Lowest.Value : value > Highest ? Highest.Value : value;
}
