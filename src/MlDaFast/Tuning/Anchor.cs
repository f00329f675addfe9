namespace MlDaFast;

/// <summary>
/// A faint pull of a corrected model's analyses towards the first model's. A correction could rescale or shift
/// the unmeasured variables at no cost in fit; this keeps them what the user's model means by them.
/// </summary>
/// <param name="Analyses">The first model's analyses.</param>
/// <param name="Deviations">Each variable's standard deviation.</param>
internal sealed record Anchor(Track Analyses, double[] Deviations)
{
    /// <summary>The pull's total curvature, as a share of the forecast errors'.</summary>
    public const double Share = 1e-3;

    /// <summary>Two analyses further apart than this, in variances, are not of the same path.</summary>
    private const double Apart = 0.25;

    /// <summary>Adds a sample for each variable: the derivatives of follower 0, and then its distance from the anchor.</summary>
    public void AddSamples(int row, Ensemble followers, double nudge, RidgeRegression normal)
    {
        ReadOnlySpan<double> state = Analyses.States[row - Analyses.FirstRow];
        double squares = 0;
        for (int variable = 0; variable < state.Length; variable++)
            squares += Math.Pow((state[variable] - followers[variable][0]) / Deviations[variable], 2);
        for (int variable = 0; variable < state.Length && squares < Apart * state.Length; variable++)
        {
            Span<double> lanes = followers[variable], sample = normal.NextSample();
            for (int index = 0; index < lanes.Length - 1; index++)
                sample[index] = (lanes[index + 1] - lanes[0]) / (nudge * Deviations[variable]);
            sample[^1] = (state[variable] - lanes[0]) / Deviations[variable];
        }
    }
}
