namespace MlDaFast;

/// <summary>How a sensor gathers a quantity over the interval since the row before.</summary>
public enum Accumulation
{
    /// <summary>It reads the integral over that time.</summary>
    Sum,

    /// <summary>It reads the average over that time.</summary>
    Mean,
}
