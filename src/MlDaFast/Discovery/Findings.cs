namespace MlDaFast;

/// <summary>Works out what is known of the terms that a search chose.</summary>
internal static class Findings
{
    /// <summary>Odds of up to about 150 to 1 against a rival are too short to rule it out, as the noise is itself only a model.</summary>
    public const double AsGood = 5;

    /// <summary>States that differ by less than this share of their variation would need a very good sensor to tell apart.</summary>
    private const double Indistinct = 0.005;

    /// <summary>The finalists whose last term is another explanation, and not only another spelling, of the winner's.</summary>
    public static Rival[] RivalsOf(Fit winner, Fit[] finalists, Race race)
    {
        Term chosen = winner.Hypothesis.Terms[^1];
        bool IsRival(Fit fit) => race.Merit(fit) < race.Merit(winner) + AsGood
            && !(fit.Hypothesis.Terms[^1].Equation == chosen.Equation && fit.Hypothesis.Terms[^1].HasAxesOf(chosen));

        Series? states = null;
        return
        [
            .. finalists.Where(IsRival).Select(fit =>
            {
                states ??= FittedModel.Of(race.Likelihood, winner.Hypothesis).Analyses;
                double[] distances = Distances(race.Likelihood.Problem, states, FittedModel.Of(race.Likelihood, fit.Hypothesis).Analyses);
                return new Rival(fit.Hypothesis.Terms[^1], distances.Max() > Indistinct ? Array.IndexOf(distances, distances.Max()) : -1);
            }),
        ];
    }

    /// <summary>The root mean square difference of each variable between two sets of states, in typical variations.</summary>
    public static double[] Distances(FitProblem problem, Series first, Series second) =>
    [
        .. problem.Scales.Select((scale, variable) => problem.Traits[variable].IsAccumulator
            ? 0
            : Math.Sqrt(Enumerable.Range(0, first.Rows).Average(row => Math.Pow(first[row][variable] - second[row][variable], 2))) / scale),
    ];

    public static Finding[] Of(Explanation explanation, Symmetric covariance)
    {
        FittedModel fitted = explanation.Fitted;
        return
        [
            .. fitted.Hypothesis.Terms.Select((term, index) => new Finding(
                term,
                covariance.Select([.. Enumerable.Range(fitted.Hypothesis.FirstValueOf(index), term.Values.Length)]).ToArray(),
                Density(term, fitted),
                explanation.Rivals[index])),
        ];
    }

    private static double[] Density(Term term, FittedModel fitted)
    {
        if (TermGrid.Of(term) is not { } grid)
            return [];

        Recording recording = fitted.Problem.Recording;
        var density = new double[grid.Count];
        var point = new double[fitted.Analyses.Columns + fitted.Problem.Model.InputCount];
        for (int row = 0; row < recording.Rows; row++)
        {
            fitted.Analyses[row].CopyTo(point);
            recording.InputsAt(row).CopyTo(point.AsSpan(fitted.Analyses.Columns));
            density[grid.Nearest(point)] += 1.0 / recording.Rows;
        }

        return density;
    }
}
