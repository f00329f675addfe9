namespace MlDaFast;

/// <summary>How well the best integrator that a search found does.</summary>
internal enum Accuracy
{
    Accurate,

    /// <summary>The error is modest, but falls only as fast as the step: the right-hand side has jumps.</summary>
    Rough,
    Failed,
}

/// <summary>Tries integrators from the cheapest up.</summary>
internal static class IntegratorSearch
{
    /// <summary>A new choice must beat the tolerance by this much, so that it still holds when the parameters have been fitted.</summary>
    private const double Margin = 4;

    /// <summary>The multiple of the tolerance that is accepted at jumps, where each further digit costs ten times the work.</summary>
    private const double RoughRatio = 10;

    /// <summary>The cost, in Runge–Kutta steps, up to which jumps are resolved like anything else.</summary>
    private const int ModestCost = 32;

    /// <summary>The most that is spent on a row: more where the Runge–Kutta method may not give way to the stiff one.</summary>
    private const int MostCost = 2048;
    private const int MostExplicitCost = 65_536;

    /// <summary>The cheapest integrator that is accurate, or else the best that can be had.</summary>
    /// <param name="samples">The steps to try them on.</param>
    /// <param name="kind">The only method to try; null for both.</param>
    public static (Integrator Integrator, Accuracy Accuracy) Run(StepSamples samples, IntegratorKind? kind)
    {
        int dimension = samples.Model.Dimension;
        IntegratorKind[] kinds = kind is { } only ? [only]
            : dimension <= Integrator.MostStiffVariables ? Enum.GetValues<IntegratorKind>()
            : [IntegratorKind.RungeKutta];
        double most = kinds is [IntegratorKind.RungeKutta] && kind is not null
            ? MostExplicitCost
            : Math.Max(MostCost, 8 * kinds.Max(each => CostOf(new(each, 1), dimension)));
        Integrator[] ladder =
        [
            .. from each in kinds
               from substeps in Ladder()
               let candidate = new Integrator(each, substeps)
               where CostOf(candidate, dimension) <= most
               orderby CostOf(candidate, dimension)
               select candidate,
        ];

        bool isSmooth = false;
        foreach (Integrator candidate in ladder)
        {
            if (!isSmooth && CostOf(candidate, dimension) > ModestCost * CostOf(ladder[0], dimension))
            {
                if (SettleForJumps(samples, ladder[0].Kind) is { } rough)
                    return (rough, samples.ErrorOf(rough).Ratio <= 1 ? Accuracy.Accurate : Accuracy.Rough);

                isSmooth = true;
            }

            if (samples.ErrorOf(candidate).Ratio <= 1 / Margin)
                return (candidate, Accuracy.Accurate);
        }

        // Where nothing is accurate, the work that buys no more than a halving of the error is not spent.
        double least = ladder.Min(candidate => samples.ErrorOf(candidate).Ratio);
        Integrator best = Array.Find(ladder, candidate => samples.ErrorOf(candidate).Ratio <= Math.Max(2 * least, 1))!;
        return (best, samples.ErrorOf(best).Ratio <= 1 ? Accuracy.Accurate : Accuracy.Failed);
    }

    /// <summary>The work of a row, in Runge–Kutta steps. A stiff step adds a Jacobian and a dense factorisation to its rates.</summary>
    public static double CostOf(Integrator integrator, int dimension) =>
        integrator.Substeps * (integrator.Kind == IntegratorKind.Stiff ? 2.5 + dimension / 4.0 + dimension * dimension / 100.0 : 1);

    /// <summary>1, 2, 3, 4, 6, 8, 12 and so on.</summary>
    private static IEnumerable<int> Ladder()
    {
        for (int substeps = 1; substeps <= MostExplicitCost; substeps += Math.Max(1, (1 << int.Log2(substeps)) / 2))
            yield return substeps;
    }

    /// <summary>A modest integrator if the error falls as it does at jumps; null if it falls faster, or is not yet falling.</summary>
    private static Integrator? SettleForJumps(StepSamples samples, IntegratorKind kind)
    {
        double RatioOf(int substeps) => samples.ErrorOf(new(kind, substeps)).Ratio;

        // Where a jump falls within a substep is chance, so a fall is judged over a sixteenfold range, and by two counts at each end.
        // At first order it is 16, and at third order 4096. An unstable or unresolved step leaves an error as large as the motion.
        double coarse = Math.Max(RatioOf(ModestCost / 4), RatioOf(ModestCost * 3 / 8));
        double fine = Math.Max(RatioOf(ModestCost * 4), RatioOf(ModestCost * 6));
        if (!(coarse / fine is > 2 and < 256))
            return null;

        int substeps = Ladder().First(count => count == ModestCost || Math.Max(RatioOf(count), RatioOf(2 * count)) <= RoughRatio);
        return new(kind, substeps);
    }
}
