namespace MlDaFast;

/// <summary>
/// Ensemble forecasts against the readings. A reading's interval comes from the members' quantiles, and its spread and CRPS from
/// their mean and variance; each allows for the noise. Sizes are in units of each column's standard deviation over the
/// training rows.
/// </summary>
public sealed record EnsembleScore
{
    internal EnsembleScore()
    {
    }

    /// <summary>The number of ensemble forecasts.</summary>
    public int Starts { get; internal init; }

    /// <summary>The leads that the single figures cover: up to the scheme's median valid time.</summary>
    public int Leads { get; internal init; }

    /// <summary>The mean continuous ranked probability score over the first <see cref="CrpsLeads"/> leads. Lower is better.</summary>
    public double Crps { get; internal init; }

    /// <summary>The fewest <see cref="Leads"/> of any scheme, so that all their CRPS compare.</summary>
    public int CrpsLeads { get; internal init; }

    /// <summary>The root mean square of the forecast standard deviation, which should match <see cref="Error"/>.</summary>
    public double Spread { get; internal init; }

    /// <summary>The root mean square error of the ensemble's mean.</summary>
    public double Error { get; internal init; }

    /// <summary>The share of readings inside the 90% interval. Those that follow a blow-up count as outside.</summary>
    public double Coverage { get; internal init; }

    /// <summary>
    /// The ensemble forecasts that overflowed, or spread over 20 standard deviations of a measured column.
    /// Their later leads are in no score but <see cref="Coverage"/>.
    /// </summary>
    public int BlowUps { get; internal init; }

    /// <summary>
    /// <see cref="Coverage"/> at each lead from the first: at all of them if that costs little, or else at <see cref="Leads"/>.
    /// </summary>
    public IReadOnlyList<double> CoverageByLead { get; internal init; } = [];

    /// <summary>The errors of the members' mean, over the leads of <see cref="CoverageByLead"/>.</summary>
    public ErrorScore Rmse { get; internal init; } = new([], [], double.NaN, []);

    internal IReadOnlyList<double> SpreadByLead { get; init; } = [];

    internal IReadOnlyList<double> ErrorByLead { get; init; } = [];
}
