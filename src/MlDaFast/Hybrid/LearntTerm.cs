namespace MlDaFast;

/// <summary>Something that the readings show one of the model's equations to lack.</summary>
public sealed record LearntTerm
{
    internal LearntTerm()
    {
    }

    /// <summary>The variable to whose rate it is added.</summary>
    public string Variable { get; internal init; } = "";

    /// <summary>The variables and inputs that it depends on.</summary>
    public IReadOnlyList<string> Of { get; internal init; } = [];

    /// <summary>Its exact formula in the problem file's language, which is long for a curve or a surface.</summary>
    public string Expression { get; internal init; } = "";

    /// <summary>One line for people: a short formula with its standard error, or a curve's range and size.</summary>
    public string Summary { get; internal init; } = "";

    /// <summary>Other terms that explain the readings about as well, each with the sensor that would tell it from this one.</summary>
    public IReadOnlyList<string> Alternatives { get; internal init; } = [];

    /// <summary>Its values, to draw; null if it depends on none, or on more than two, of the variables and inputs.</summary>
    public TermGraph? Graph { get; internal init; }
}

/// <summary>A term's values on a grid over the range of the data. With two axes, the second varies fastest.</summary>
/// <param name="Axes">The grid's positions along each of <see cref="LearntTerm.Of"/>.</param>
/// <param name="Values">The term at each point.</param>
/// <param name="Deviations">Its standard error there.</param>
/// <param name="Density">The share of the rows that lie nearest to that point.</param>
public sealed record TermGraph(
    IReadOnlyList<IReadOnlyList<double>> Axes, IReadOnlyList<double> Values, IReadOnlyList<double> Deviations,
    IReadOnlyList<double> Density);
