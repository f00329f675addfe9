namespace MlDaFast;

/// <summary>
/// Takes a model from its guess to the greatest likelihood. Under much model noise the filter follows the readings whatever the
/// parameters, and the likelihood has one broad hill. The noise falls as the parameters improve, and the hill sharpens under them.
/// </summary>
internal static class FirstFit
{
    /// <summary>Once the first states are fitted, the filter begins this near them, so that its first rows are not thrown about.</summary>
    private const double FittedStartWidth = 0.02;

    /// <summary>Costs that differ by less are the same summit, or equally good ones.</summary>
    private const double SameCost = 3;

    /// <summary>
    /// A wrong model has many summits that differ only in which of its errors they mimic. They count as equal within this much for each
    /// degree of freedom of the model noise, and the one that is reached from the user's guess is taken.
    /// </summary>
    private const double WrongModelSlack = 0.15;

    /// <summary>The first steps are short, or they would wander far along any direction that the readings leave free.</summary>
    private const double FirstDamping = 0.05;

    private const int ScatteredGuesses = 12;
    private const int TrialPasses = 40;
    private const int MostPasses = 150;

    /// <summary>The model noise to begin with, in typical variations, of the measured and of the hidden variables.</summary>
    private static readonly (double Measured, double Hidden)[] s_firstNoises = [(0.003, 0.05), (0.05, 0.05), (3e-4, 3e-4)];

    /// <exception cref="NumericalException">The filter cannot follow the readings with this model.</exception>
    public static FittedModel Run(FitProblem problem)
    {
        var trials = new Likelihood(problem.Take(FittedModel.SampleRows(problem) / 2));
        if (problem.Family.Parameters.Any(parameter => parameter.Guess == 0))
        {
            problem = problem with { Units = UnitsOfZeros(trials) };
            trials = new Likelihood(problem.Take(trials.Problem.Recording.Rows));
        }

        Hypothesis best = Explore(trials);
        double[][] starts =
        [
            .. best.Starts, .. Enumerable.Range(0, problem.FirstStates.Length).Skip(best.Starts.Length).Select(run => Start(problem, run)),
        ];
        var whole = new Likelihood(problem);
        Hypothesis hypothesis = best with { Starts = starts };
        if (starts.Length > best.Starts.Length)
            hypothesis = new Fit(whole, hypothesis with { StartWidth = 1 }, Moves.Values).Improve(whole, passes: 3).Hypothesis;

        // The first scales came from a free run with the guess, which may be nothing like the system.
        if (double.IsFinite(whole.Evaluate(hypothesis)))
            whole = new Likelihood(problem with { Scales = ScalesOf(whole.Trace) });

        return Converge(whole, hypothesis with { StartWidth = FittedStartWidth });
    }

    /// <exception cref="NumericalException">The filter cannot follow the readings with this hypothesis.</exception>
    public static FittedModel Converge(Likelihood likelihood, Hypothesis hypothesis)
    {
        Fit fit = new Fit(likelihood, hypothesis).Improve(likelihood, MostPasses, tolerance: 0.02);
        return double.IsFinite(fit.Cost)
            ? FittedModel.Of(likelihood, fit.Hypothesis)
            : throw new NumericalException(
                "No filter can follow the readings with this model. Check its equations, its start and its parameters.");
    }

    /// <summary>Climbs from several places, until two reach the same summit near the guess.</summary>
    private static Hypothesis Explore(Likelihood likelihood)
    {
        FitProblem problem = likelihood.Problem;
        double[] guesses = problem.Family.Guesses;
        List<Fit> fits = [];
        double same = SameCost;
        Fit Best() => fits.First(fit => !(fit.Cost > fits.Min(other => other.Cost) + same));
        int Agreeing() => fits.Count(fit => fit.Cost < Best().Cost + same);
        void Climb(double[] parameters, (double, double) noise)
        {
            Fit fit = new Fit(likelihood, First(problem, parameters, noise), damping: FirstDamping)
                .Improve(likelihood, TrialPasses, tolerance: 0.2);
            if (fits.TrueForAll(other => fit.Cost < other.Cost) && double.IsFinite(likelihood.Evaluate(fit.Hypothesis)))
                same = SameCost + WrongModelSlack * likelihood.NoiseFreedom();

            fits.Add(fit);
        }

        foreach ((double, double) noise in s_firstNoises.TakeWhile(_ => fits.Count == 0 || Agreeing() < 2))
            Climb(guesses, noise);

        // A fit that has gone far has passed through country where it may have stopped on a foothill.
        double[] reached = Best().Hypothesis.Parameters;
        bool isNear = reached.Select((value, index) => Math.Abs(value - guesses[index]) / problem.Units[index]).All(far => far < 0.8);
        var random = new SeededRandom(0);
        for (int trial = 0; guesses.Length > 0 && !(isNear && Agreeing() > 1) && trial < ScatteredGuesses; trial++)
        {
            double[] scattered = [.. problem.Family.Parameters.Select(parameter => Scatter(parameter, random.NextUniform()))];
            Climb(scattered, s_firstNoises[trial % 2]);
            if (trial >= ScatteredGuesses / 3 && Agreeing() > fits.Count / 2)
                break;
        }

        return Best().Hypothesis;
    }

    /// <summary>Up to thirty times the guess, or a thirtieth of it.</summary>
    private static double Scatter(UnknownParameter parameter, double uniform) =>
        Math.Clamp(parameter.Guess * Math.Pow(30, 2 * uniform - 1), parameter.Lowest, parameter.Highest);

    private static Hypothesis First(FitProblem problem, double[] parameters, (double Measured, double Hidden) noise)
    {
        int[] measured = [.. Enumerable.Range(0, problem.Measurement.Count).Select(problem.Measurement.Operator.VariableOf)];
        double Share(int variable) =>
            problem.Traits[variable].IsAccumulator ? 0 : measured.Contains(variable) ? noise.Measured : noise.Hidden;

        return new(
            parameters,
            [],
            [.. problem.Scales.Select((scale, variable) => Math.Pow(Share(variable) * scale, 2))],
            [.. measured.Select((_, reading) =>
                problem.Measurement.Noise.IsKnown(reading) ? 1 : Math.Pow(Roughness.Of(problem.Recording, reading), 2))],
            [.. problem.FirstStates.Select((_, run) => Start(problem, run))],
            StartWidth: noise.Hidden > 0.01 ? 1 : FittedStartWidth);
    }

    /// <summary>The given first state, with the measured variables at their first readings.</summary>
    private static double[] Start(FitProblem problem, int run)
    {
        (double[] centre, double[] spreads) = problem.FirstStates[run];
        double[] start = [.. centre];
        ReadOnlySpan<double> values = problem.Recording.Readings[problem.Recording.RunStarts[run]];
        for (int reading = 0; reading < values.Length; reading++)
        {
            if (problem.Measurement.Operator.VariableOf(reading) is >= 0 and int variable && double.IsNaN(spreads[variable])
                && double.IsFinite(values[reading]))
            {
                start[variable] = problem.Traits[variable].Clamp(values[reading]);
            }
        }

        return start;
    }

    /// <summary>
    /// A guess of zero gives no size. It is taken as the change that would double the innovations under much model noise.
    /// </summary>
    private static double[] UnitsOfZeros(Likelihood likelihood)
    {
        FitProblem problem = likelihood.Problem;
        if (!double.IsFinite(likelihood.Evaluate(First(problem, problem.Family.Guesses, s_firstNoises[1]))))
            return problem.Units;

        Symmetric curvature = likelihood.Linearise().Curvature;
        int readings = likelihood.Trace.Made.Length;
        return
        [
            .. problem.Units.Select((unit, index) =>
                problem.Family.Parameters[index].Guess == 0 && curvature[index, index] > 0
                    ? Math.Sqrt(readings / curvature[index, index])
                    : unit),
        ];
    }

    private static double[] ScalesOf(Trace trace)
    {
        FitProblem problem = trace.Problem;
        double[] deviations = RunningMoments.Of(trace.Analyses).Deviation;
        return [.. deviations.Select((deviation, i) =>
            Math.Min(Math.Max(deviation, 0.01 * problem.Scales[i]), problem.Traits[i].Period / 3 ?? double.MaxValue))];
    }
}
