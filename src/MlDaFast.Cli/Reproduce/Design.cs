namespace MlDaFast.Cli.Reproduce;

/// <summary>The conditions behind each figure. Figures that share a condition share its trials.</summary>
internal sealed class Design
{
    public const double UsualEpsilon = 0.1;
    public const double UsualNoise = 0.1;

    private static readonly int[] s_x = [0];
    private static readonly int[] s_xAndZ = [0, 2];
    private static readonly int[] s_everyFourth = [.. Enumerable.Range(0, 16).Select(i => 4 * i)];

    private Design(TestSystem lorenz, TestSystem ks, double[] inflations, double[] epsilons, double[] noises,
        (double Epsilon, double[] Inflations)[] ksGrids, int passes)
    {
        Lorenz = new(lorenz, s_x, UsualEpsilon, UsualNoise, inflations);
        LorenzByEpsilon = [.. epsilons.Select(epsilon => Lorenz with { Epsilon = epsilon })];
        LorenzByEpsilonWithZ = [.. LorenzByEpsilon.Select(condition => condition with { Measured = s_xAndZ })];
        LorenzByNoise = [.. noises.Select(noise => Lorenz with { Noise = noise })];
        KsByEpsilon = [.. ksGrids.Select(grid => new Condition(ks, s_everyFourth, grid.Epsilon, UsualNoise, grid.Inflations))];
        KsIterated = new(ks, s_everyFourth, Epsilon: 0.2, UsualNoise, Inflations: [2], passes);
    }

    /// <summary>The paper's experiments at full size.</summary>
    public static Design Full { get; } = new(
        TestSystem.Lorenz,
        TestSystem.Ks,
        inflations: [1.01, 1.02, 1.05, 1.1, 1.2, 1.4],
        epsilons: [0, 0.01, UsualEpsilon, 0.2],
        noises: [0.02, UsualNoise, 0.5, 2],
        ksGrids:
            [(0, [1.01, 1.02, 1.05, 1.1]), (0.01, [1.05, 1.1, 1.2, 1.4]), (UsualEpsilon, [1.25, 1.4, 1.6, 2]), (0.2, [1.4, 1.6, 2, 2.6])],
        passes: 5);

    /// <summary>The ends of each sweep, with short trainings and many forecasts from each: enough to show each claim's direction.</summary>
    public static Design Quick { get; } = new(
        TestSystem.Lorenz with
        {
            Trials = 2,
            TrainingRows = 5000,
            Forecasts = 20,
            Reservoir = TestSystem.Lorenz.Reservoir with { Size = 300 },
        },
        TestSystem.Ks with { Trials = 1, TrainingRows = 10_000, Forecasts = 20, Reservoir = TestSystem.Ks.Reservoir with { Size = 1000 } },
        inflations: [1.01, 1.05, 1.2],
        epsilons: [0, 0.01, UsualEpsilon],
        noises: [UsualNoise, 2],
        ksGrids: [(0, [1.1]), (0.01, [1.1]), (UsualEpsilon, [1.6]), (0.2, [2])],
        passes: 4);

    public Condition Lorenz { get; }

    public IReadOnlyList<Condition> LorenzByEpsilon { get; }

    public IReadOnlyList<Condition> LorenzByEpsilonWithZ { get; }

    public IReadOnlyList<Condition> LorenzByNoise { get; }

    public Condition Ks => KsByEpsilon.Single(condition => condition.Epsilon == UsualEpsilon);

    public IReadOnlyList<Condition> KsByEpsilon { get; }

    public Condition KsIterated { get; }
}
