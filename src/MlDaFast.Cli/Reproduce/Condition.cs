using static System.FormattableString;

namespace MlDaFast.Cli.Reproduce;

/// <summary>One setting of an experiment. One trial of it, at every inflation, is the unit of work.</summary>
/// <param name="System">The system and its sizes.</param>
/// <param name="Measured">The variables that are measured.</param>
/// <param name="Epsilon">The model's error.</param>
/// <param name="Noise">The standard deviation of the measurement noise.</param>
/// <param name="Inflations">The values of ρ to try.</param>
/// <param name="Passes">The filter passes: 1 is plain ML-DA.</param>
internal sealed record Condition(TestSystem System, int[] Measured, double Epsilon, double Noise, double[] Inflations, int Passes = 1)
{
    /// <summary>Everything that decides the outcomes, apart from the seed and the trial.</summary>
    public string Description => string.Join(
        ", ",
        Invariant($"{System.Name}, measured {string.Join(' ', Measured)}, epsilon {Epsilon}, noise {Noise}"),
        Invariant($"inflations {string.Join(' ', Inflations.Select(rho => Invariant($"{rho}")))}, passes {Passes}"),
        Invariant($"sync {TestSystem.Sync}, rows {System.TrainingRows}, leads {System.Leads}, forecasts {System.Forecasts}"),
        Invariant($"members {System.Members}, ridge {System.Ridge}, nodes {System.Reservoir.Size}, degree {System.Reservoir.Degree}"),
        Invariant($"radius {System.Reservoir.SpectralRadius}, input scale {System.Reservoir.InputScale}"));

    /// <summary>A folder name that differs whenever the outcomes would, so that runs of other settings are never mixed.</summary>
    public string FolderName(long seed)
    {
        long hash = Description.Aggregate(new SeededRandom(seed), (random, letter) => random.Fork(letter)).NextSeed();
        return Invariant($"{System.Name}-eps{Epsilon}-noise{Noise}-{hash:x16}");
    }

    public HybridSettings Settings(double inflation, long seed) => new()
    {
        Filter = new() { Members = System.Members, Inflation = inflation, ModelNoise = 0, Localization = 0 },
        Reservoir = System.Reservoir,
        Training = new() { Method = TrainingMethod.Paper, Sync = TestSystem.Sync, Ridge = System.Ridge, Iterations = Passes },
        Seed = seed,
    };
}
