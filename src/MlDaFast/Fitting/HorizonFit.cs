namespace MlDaFast;

/// <summary>
/// Where a model's form is wrong, the values that are likeliest one row ahead can be poor many rows ahead.
/// This moves them towards those that forecast best to a horizon, if that holds up on rows that were left out.
/// </summary>
internal static class HorizonFit
{
    private const int Parts = 4;

    /// <summary>Forecasts this wrong at their end, in variances of the readings, have lost the state, and their slopes say nothing.</summary>
    private const double Lost = 1;

    /// <summary>The least gain worth leaving the likeliest values for, in the logarithm of the squared error.</summary>
    private const double LeastGain = 0.03;

    /// <summary>The most that the innovations may grow for it, in the logarithm of their size.</summary>
    private const double MostLoss = 0.03;

    public static FittedModel Run(FittedModel fitted, int horizon, double[] readingScales)
    {
        int leads = Math.Min(horizon, fitted.Problem.Recording.Rows / Parts);
        if (leads < 2 || fitted.Hypothesis.Values.Length == 0 || fitted.Problem.Recording.RunStarts.Count * 2 > fitted.Problem.Recording.Rows)
            return fitted;

        var cost = new HorizonCost(fitted, leads);
        if (!double.IsFinite(cost.Evaluate(fitted.Hypothesis)) || cost.FinalError(readingScales) > Lost)
            return fitted;

        var likelihood = new Likelihood(fitted.Problem);
        likelihood.Evaluate(fitted.Hypothesis);
        int readings = likelihood.Trace.Made.Length;
        if (HeldOutGain(fitted, likelihood.Linearise().Curvature, cost) < LeastGain)
            return fitted;

        var joint = new Likelihood(fitted.Problem) { Horizon = cost };
        for (; cost.Share > 0.05; cost.Share /= 3)
        {
            Hypothesis moved = new Fit(joint, fitted.Hypothesis, Moves.Values).Improve(joint, passes: 15, tolerance: 1e-3 * cost.Weight).Hypothesis;
            Fit settled = new Fit(likelihood, moved, Moves.Variances).Improve(likelihood, passes: 8, tolerance: 0.2);
            if (settled.DataCost - fitted.Cost < MostLoss * readings)
                return FittedModel.Of(likelihood, settled.Hypothesis) with { Likeliest = fitted.Hypothesis };
        }

        return fitted;
    }

    /// <summary>What each part of the forecasts gains from the step that the other parts ask for, to second order.</summary>
    private static double HeldOutGain(FittedModel fitted, Symmetric likelihoodCurvature, HorizonCost cost)
    {
        StepEquations[] parts = cost.Linearise(Parts);
        (double Mean, double Weight)[] priors = Priors.Of(fitted.Problem, fitted.Hypothesis);
        double gain = 0;
        foreach (StepEquations left in parts)
        {
            StepEquations[] others = [.. parts.Where(part => part != left)];
            Symmetric curvature = others.Aggregate(likelihoodCurvature, (sum, part) => sum.Plus(1, part.Curvature));
            double[] gradient = [.. priors.Select((_, index) => others.Sum(part => part.Gradient[index]))];
            double[] step = BoundedStep.Solve(
                curvature.PlusDiagonal(index => priors[index].Weight), gradient, fitted.Hypothesis.Values, fitted.Problem.Family.Parameters);
            gain += Symmetric.Dot(left.Gradient, step) - Symmetric.Dot(step, left.Curvature.Times(step)) / 2;
        }

        return gain / cost.Weight;
    }
}
