using System.Globalization;
using System.Numerics;
using MlDaFast.Tests.Tuning;

namespace MlDaFast.Studies;

/// <summary>An imperfect model, data for any seed, and how forecasts of them are scored.</summary>
/// <param name="Name">The case's name in a table.</param>
/// <param name="Model">The imperfect model.</param>
/// <param name="Measurement">Its sensors.</param>
/// <param name="Data">The readings for a seed, and the truth if it is known.</param>
/// <param name="TrainRows">The rows to train on; the rest are forecast.</param>
/// <param name="Leads">The length of each forecast.</param>
/// <param name="Every">The rows between two forecasts.</param>
/// <param name="Unit">What one row counts as: Lyapunov times, or 1.</param>
/// <param name="Paper">The paper's method, tuned by hand.</param>
internal sealed record Case(
    string Name, Model Model, Measurement Measurement, Func<long, (Series? Truth, Series Readings)> Data,
    int TrainRows, int Leads, int Every, double Unit, HybridSettings Paper)
{
    private const int TrainingRows = 20_500;

    /// <summary>The parameter that the model has wrong, for the cases where that is all its error.</summary>
    public (Func<double[], Model> Create, double Guess, double Truth)? Parameter { get; private init; }

    public static Case Lorenz(double error)
    {
        Model model = new Lorenz63(b: 28 * (1 + error));
        HybridSettings paper = Settings(15, 1.15, 1000, 0.9, 0.1, 1e-2);
        Case plain = Simulated(
            $"Lorenz 63, ε = {error}", model, new Lorenz63(), Measurement.Of([0], 0.1), TrainingRows, 1500, 200, 100, 0.01 * 0.906, paper);
        return plain with { Parameter = (values => new Lorenz63(b: values[0]), 28 * (1 + error), 28) };
    }

    public static Case Kuramoto(double error)
    {
        Model model = new KuramotoSivashinsky(error);
        HybridSettings paper = Settings(30, 1.6, 2000, 0.6, 1, 3);
        Case plain = Simulated(
            $"KS, ε = {error}", model, new KuramotoSivashinsky(), EveryNth(4, 64, 0.1), TrainingRows, 800, 100, 40, 0.25 * 0.072, paper);
        return plain with { Parameter = (values => new KuramotoSivashinsky(values[0]), error, 0) };
    }

    /// <summary>Valid times are in model time units here, as the two scales have very different Lyapunov times.</summary>
    public static Case TwoScale() => Simulated(
        "two-scale Lorenz 96", new Lorenz96(36, 10), new TwoScaleLorenz96(), EveryNth(2, 36, 0.3),
        TrainingRows, 120, 20, 100, 0.05, Settings(32, 1.6, 2000, 0.3, 0.05, 1));

    public static Case Laser(string path)
    {
        var readings =
            new Series(File.ReadLines(path).Skip(1).Select(line => double.Parse(line, CultureInfo.InvariantCulture)).ToArray(), 1);
        HybridSettings paper = Settings(20, 1.1, 500, 0.9, 0.1, 1e-3);
        return new(
            "laser",
            new RungeKuttaModel<LorenzHaken>(default, [2, 2, 14], 0.44, substeps: 4),
            Measurement.Nonlinear(1, (state, reading) => reading[0] = 16 * state[0] * state[0], 3),
            _ => (null, readings), 8000, 150, 20, 1,
            paper with { Filter = paper.Filter with { ModelNoise = 0.1 }, Training = paper.Training with { Sync = 100 } });
    }

    public static Case Unlike(string name, UnlikeSystem system) => Simulated(
        name, system.Model, system.Truth, system.Measurement, system.TrainingRows, system.Leads, 25, 40, 1,
        new() { Training = new() { Method = TrainingMethod.Paper } });

    private static Measurement EveryNth(int step, int variables, double noise) =>
        Measurement.Of([.. Enumerable.Range(0, variables / step).Select(i => i * step)], noise);

    private static Case Simulated(
        string name, Model model, Model truth, Measurement measurement, int rows, int leads, int every, int starts,
        double unit, HybridSettings paper)
    {
        return new(name, model, measurement, Data, rows, leads, every, unit, paper);

        (Series?, Series) Data(long seed) => Resolved(
            Simulation.Run(truth, measurement, rows + leads + every * (starts - 1), seed + 1_000_000), model);
    }

    /// <summary>Keeps the variables of the truth that the model has.</summary>
    private static (Series Truth, Series Readings) Resolved((Series Truth, Series Readings) data, Model model) =>
        (new(Enumerable.Range(0, data.Truth.Rows).SelectMany(row => data.Truth[row][..model.Dimension].ToArray()).ToArray(),
            model.Dimension), data.Readings);

    private static HybridSettings Settings(int members, double inflation, int size, double radius, double inputScale, double ridge) => new()
    {
        Filter = new() { Members = members, Inflation = inflation },
        Reservoir = new() { Size = size, Degree = 3, SpectralRadius = radius, InputScale = inputScale },
        Training = new() { Method = TrainingMethod.Paper, Sync = 500, Ridge = ridge },
    };

    /// <summary>The equations of <c>examples/laser.toml</c>.</summary>
    private readonly struct LorenzHaken : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            Vector<double> field = state[0];
            Vector<double> polarization = state[1];
            Vector<double> inversion = state[2];
            rates[0] = 2 * (polarization - field);
            rates[1] = 15 * field - polarization - field * inversion;
            rates[2] = field * polarization - 0.25 * inversion;
        }
    }
}
