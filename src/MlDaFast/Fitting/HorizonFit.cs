namespace MlDaFast;

/// <summary>
/// Where a model's form is wrong, the values that are likeliest one row ahead can be poor many rows ahead.
/// This moves them towards those that forecast best to a horizon, if they gain more there than chance would.
/// </summary>
internal static class HorizonFit
{
    /// <summary>The least gain worth leaving the likeliest values for, in the logarithm of the squared error.</summary>
    private const double LeastGain = 0.03;

    /// <summary>The most that the innovations may grow for it, in the logarithm of their size.</summary>
    private const double MostLoss = 0.1;

    public static FittedModel Run(FittedModel fitted, int? horizon, double[] readingScales)
    {
        if (fitted.Hypothesis.Values.Length == 0 || fitted.LeavesNothing
            || HorizonCost.Create(fitted, horizon, readingScales) is not { } cost)
        {
            return fitted;
        }

        var likelihood = new Likelihood(fitted.Problem);
        likelihood.Evaluate(fitted.Hypothesis);
        int readings = likelihood.Trace.Made.Length;
        var joint = new Likelihood(fitted.Problem) { Horizon = cost };
        for (; cost.Share > 0.05; cost.Share /= 3)
        {
            var fit = new Fit(joint, fitted.Hypothesis, Moves.Values);
            double before = fit.DataCost;
            double chance = joint.MeasureRedundancy() * fitted.Hypothesis.Values.Length / 2;
            double gain = before - fit.Improve(joint, passes: 20, tolerance: 1e-3 * cost.Weight).DataCost;
            if (!(gain > Math.Max(LeastGain * cost.Weight, chance)))
                break;

            Fit settled = new Fit(likelihood, fit.Hypothesis, Moves.Variances).Improve(likelihood, passes: 8, tolerance: 1e-4 * readings);
            if (settled.DataCost - fitted.Cost < MostLoss * readings)
                return FittedModel.Of(likelihood, settled.Hypothesis) with { Likeliest = fitted.Hypothesis };
        }

        return fitted;
    }

    /// <summary>
    /// Finds the likeliest values near some that were fitted for a horizon. They are the better estimates, and are taken if they
    /// forecast about as well, as they do where the model's form is right.
    /// </summary>
    public static FittedModel Settle(FittedModel fitted, int? horizon, double[] readingScales)
    {
        var likelihood = new Likelihood(fitted.Problem);
        likelihood.Evaluate(fitted.Hypothesis);
        likelihood.Redundancy = likelihood.MeasureRedundancy();

        // The two fits must share their priors, or a term that shrank to nothing would pass for a disagreement in the readings.
        Hypothesis likeliest = new Fit(likelihood, fitted.Hypothesis, Moves.Both).Improve(likelihood, passes: 12).Hypothesis;
        double redundancy = likelihood.Redundancy;
        likelihood.Redundancy = 1;
        HorizonCost? cost = HorizonCost.Create(fitted, horizon, readingScales);
        double loss = cost is null
            ? 0
            : (cost.Evaluate(likeliest, likelihood.Trace) - cost.Evaluate(fitted.Hypothesis, likelihood.Trace)) / cost.Weight;
        FittedModel settled = loss < LeastGain ? FittedModel.Of(likelihood, likeliest) : fitted with { Likeliest = likeliest };
        return settled with { Redundancy = redundancy };
    }
}
