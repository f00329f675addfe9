namespace MlDaFast;

/// <summary>What is believed of a hypothesis's values before the readings. It settles only what they leave open.</summary>
internal static class Priors
{
    /// <summary>
    /// A parameter's prior is a Cauchy distribution about its guess, this many units wide.
    /// Its tails are so heavy that a guess which is wrong a thousandfold does not hold the fit back.
    /// </summary>
    private const double ParameterWidth = 3;

    /// <summary>Minus the logarithm of the prior density, without its constant.</summary>
    public static double Cost(FitProblem problem, Hypothesis hypothesis)
    {
        double cost = 0;
        foreach ((int index, double value) in hypothesis.Parameters.Index())
            cost += Math.Log(1 + Square((value - problem.Family.Parameters[index].Guess) / (ParameterWidth * problem.Units[index])));

        foreach (Term term in hypothesis.Terms)
            cost += term.Values.Select((value, index) => Square((value - term.Prior(index).Mean) / term.Prior(index).Deviation)).Sum() / 2;

        foreach ((int run, double[] start) in hypothesis.Starts.Index())
        {
            cost += start.Select((value, i) => Square((value - problem.FirstStates[run].Centre[i]) / problem.StartDeviation(run, i)))
                .Sum() / 2;
        }

        return cost;
    }

    /// <summary>For each of the hypothesis's values, the Gaussian that stands for its prior near that value.</summary>
    public static (double Mean, double Weight)[] Of(FitProblem problem, Hypothesis hypothesis) =>
    [
        .. problem.Family.Parameters.Select((parameter, index) =>
            (parameter.Guess,
                2 / (Square(ParameterWidth * problem.Units[index]) + Square(hypothesis.Parameters[index] - parameter.Guess)))),
        .. hypothesis.Terms.SelectMany(
            term => term.Values.Select((_, index) => (term.Prior(index).Mean, 1 / Square(term.Prior(index).Deviation)))),
    ];

    /// <summary>The readings' gradient by each of the values, with the pull of that value's prior added.</summary>
    public static double[] AddPull(double[] gradient, (double Mean, double Weight)[] priors, double[] values) =>
        [.. priors.Select((prior, index) => gradient[index] + prior.Weight * (prior.Mean - values[index]))];

    private static double Square(double value) => value * value;
}
