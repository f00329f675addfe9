using MlDaFast.Files;

namespace MlDaFast.Bench;

/// <summary>
/// One of the paper's two systems: its shipped problem, at the inflation that the NumPy timing uses, with simulated readings.
/// </summary>
internal sealed class PaperSystem
{
    private readonly Lazy<Series> _readings;

    private PaperSystem(string title, string name, double inflation)
    {
        Title = title;
        Name = name;
        Inflation = inflation;
        Problem = Problem.Load(File, Overrides);
        _readings = new(() => Simulation.Run(Problem.Load(File, TrueModel).Model, Problem.Measurement, 2 * Rows).Readings);
    }

    /// <summary>The paper's 500 rows of synchronisation and 20,000 of training.</summary>
    public static int Rows => Effort.Of(20_500, quick: 800);

    public static string TrueModel => "model.parameters.epsilon=0";

    public static PaperSystem Lorenz { get; } = new("Lorenz 63", "lorenz63", 1.2);

    public static PaperSystem Ks { get; } = new("KS", "ks", 1.6);

    public static PaperSystem[] Both => [Lorenz, Ks];

    public string Title { get; }

    public string Name { get; }

    public double Inflation { get; }

    public Problem Problem { get; }

    public string File => $"examples/{Name}.toml";

    public string[] Overrides => [$"filter.inflation={Inflation}"];

    public Model Model => Problem.Model;

    public int Members => Problem.Settings.Filter.Members!.Value;

    public int Nodes => Problem.Settings.Reservoir.Size!.Value;

    /// <summary>Twice <see cref="Rows"/>: those to train on, and as many to cycle through afterwards.</summary>
    public Series Readings => _readings.Value;

    public Forecaster Train(int rows, Cycling cycling, Backend backend)
    {
        HybridSettings settings = Problem.Settings with { Training = Problem.Settings.Training with { Cycling = cycling } };
        return HybridTrainer.Train(
            Model, Problem.Measurement, Readings.Slice(0, rows), new() { Settings = settings, Backend = backend }).Hybrid;
    }

    public EnsembleFilter Filter(int rows, Backend backend) =>
        Assimilation.Run(
            Model, Problem.Measurement, Readings.Slice(0, rows), new() { Settings = Problem.Settings, Backend = backend }).Filter;
}
