namespace MlDaFast;

/// <summary>How a hybrid is trained.</summary>
public enum TrainingMethod
{
    /// <summary>The best method that the library has, with every stage checked on held-out rows.</summary>
    Auto,

    /// <summary>The algorithm of Wikner et al. (2021) and nothing else.</summary>
    Paper,
}

/// <summary>What advances the filter's ensemble after training.</summary>
public enum Cycling
{
    /// <summary>The knowledge-based model.</summary>
    Model,

    /// <summary>The hybrid, with a reservoir state for each member.</summary>
    Hybrid,
}

/// <summary>The training's settings: a problem file's <c>[training]</c>. Training chooses whatever is null.</summary>
public sealed record TrainingSettings
{
    /// <summary>The algorithm.</summary>
    public TrainingMethod Method { get; init; }

    /// <summary>Whether the reservoir forecasts with no model at all, for comparison. The filter still uses the model.</summary>
    public bool ReservoirAlone { get; init; }

    /// <summary>The first rows, which only synchronise the filter and the reservoir (the paper's Ts).</summary>
    public int? Sync { get; init; }

    /// <summary>The penalty on the readout's weights (β).</summary>
    public double? Ridge { get; init; }

    /// <summary>1 is plain ML-DA; each further one reruns the filter with the last hybrid and trains again.</summary>
    public int? Iterations { get; init; }

    /// <summary>The later rows whose readings also improve each training state. Not in the paper's method.</summary>
    public int? Smoothing { get; init; }

    /// <summary>
    /// The degree (1 or 2) of a polynomial correction fitted to forecast errors before the reservoir;
    /// 0 for none. Not in the paper's method.
    /// </summary>
    public int? Polynomial { get; init; }

    /// <summary>The most terms that may be added to the equations of a small system; 0 for none. Not in the paper's method.</summary>
    public int? Terms { get; init; }

    /// <summary>The lead, in rows, that matters most. Null means as far as the model can forecast. Not in the paper's method.</summary>
    public int? Horizon { get; init; }

    /// <summary>The share of the reservoir's correction that is applied, from 0 to 1. Not in the paper's method.</summary>
    public double? Correction { get; init; }

    /// <summary>What advances the filter after training. In the paper's method, the default is what the last iteration used.</summary>
    public Cycling? Cycling { get; init; }

    /// <summary>
    /// The inflation of the filter that gives the first training states.
    /// It is <see cref="FilterSettings.Inflation"/>, if that is given.
    /// </summary>
    public double? FirstInflation { get; init; }

    /// <summary>The relative noise of that filter. It is <see cref="FilterSettings.RelativeNoise"/>, if that is given.</summary>
    public double? FirstNoise { get; init; }

    /// <summary>
    /// The inflation of a filter that cycles with the hybrid, whose smaller error wants less.
    /// It is <see cref="FilterSettings.Inflation"/>, if that is given.
    /// </summary>
    public double? HybridInflation { get; init; }

    /// <summary>The relative noise of that filter. It is <see cref="FilterSettings.RelativeNoise"/>, if that is given.</summary>
    public double? HybridNoise { get; init; }

    /// <summary>Whether the readout goes on learning from the readings that arrive after training.</summary>
    public bool Online { get; init; }

    /// <summary>The factor, up to 1, by which each row's weight in online learning fades per row. Null or 1 forgets nothing.</summary>
    public double? Forgetting { get; init; }

    /// <summary>The rows between two solves of the online readout.</summary>
    public int? RefitEvery { get; init; }
}
