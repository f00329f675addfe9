namespace MlDaFast;

/// <summary>The kinds of analysis that come with the library.</summary>
public enum FilterKind
{
    /// <summary>The ensemble transform Kalman filter; with a localization, its local form.</summary>
    Etkf,

    /// <summary>The ensemble Kalman filter with perturbed readings.</summary>
    Stochastic,
}

/// <summary>The filter's settings: a problem file's <c>[filter]</c>. Training chooses whatever is null.</summary>
public sealed record FilterSettings
{
    /// <summary>The kind of analysis.</summary>
    public FilterKind Kind { get; init; }

    /// <summary>The size of the ensemble (the paper's E).</summary>
    public int? Members { get; init; }

    /// <summary>The factor on the background covariance (ρ).</summary>
    public double? Inflation { get; init; }

    /// <summary>The standard deviation added to each variable of each member, per row.</summary>
    public double? ModelNoise { get; init; }

    /// <summary>
    /// Like <see cref="ModelNoise"/>, but as a fraction of each variable's own typical variation, so that units do not matter.
    /// </summary>
    public double? RelativeNoise { get; init; }

    /// <summary>
    /// Like <see cref="ModelNoise"/>, but with its own value for each variable. It grows as the root of a row's interval.
    /// </summary>
    public IReadOnlyList<double>? VariableNoise { get; init; }

    /// <summary>The Gaspari–Cohn half-width in grid points; 0 for one global analysis.</summary>
    public double? Localization { get; init; }

    /// <summary>
    /// A value further than this many standard deviations from its prediction is rejected and counted. Null or 0 rejects none.
    /// </summary>
    public double? Gate { get; init; }

    /// <summary>Whether a filter that has lost the state widens its ensemble to find it again. On, except in the paper's method.</summary>
    public bool? Recovery { get; init; }
}
