namespace MlDaFast.Cli.Bench;

/// <summary>The paper's Kuramoto–Sivashinsky problem, whole and in its main parts.</summary>
internal sealed class Workloads(int nodes, CancellationToken cancellation)
{
    private const int Points = 64;
    private const int Members = 30;
    private const int Rows = 600;
    private const int Sync = 24;
    private const int BlockRows = Rows - Sync;
    private const int SensorSpacing = 4;
    private const double Inflation = 1.6;

    private static readonly int[] s_measured = [.. Enumerable.Range(0, Points / SensorSpacing).Select(index => SensorSpacing * index)];

    private readonly KuramotoSivashinsky _model = new(epsilon: 0.1);
    private readonly Measurement _measurement = Measurement.Of(s_measured, noise: 0.1);
    private readonly HybridSettings _settings = new()
    {
        Filter = new() { Members = Members, Inflation = Inflation },
        Reservoir = new() { Size = nodes, Degree = 3, SpectralRadius = 0.6, InputScale = 1 },
        Training = new() { Method = TrainingMethod.Paper, Sync = Sync, Ridge = 3 },
    };

    public Workload[] All =>
    [
        new("model_step", "model step", ModelStep),
        new("analysis", "ETKF analysis", Analysis),
        new("reservoir_step", "reservoir step", ReservoirStep),
        new("gram_update", $"Gram update, {BlockRows} rows", GramUpdate),
        new("ridge_solve", "ridge solve", RidgeSolve),
        new("train", $"training, {Rows} rows", Train),
    ];

    private Series Readings => field ??= Simulation.Run(new KuramotoSivashinsky(), _measurement, Rows + 1).Readings;

    private Ensemble Filtered =>
        field ??= Assimilation.Run(_model, _measurement, Readings.Slice(0, Rows), new() { Settings = _settings }).Filter.Ensemble;

    /// <summary>Random values as an ensemble's only variable, which begins on a cache line as the library's own buffers do.</summary>
    private static Ensemble Uniform(int count)
    {
        var random = new Random(1);
        var values = new Ensemble(1, Math.Max(count, 1));
        foreach (ref double value in values[0])
            value = random.NextDouble() - 0.5;
        return values;
    }

    private Action ModelStep(Backend backend)
    {
        Stepper stepper = _model.CreateStepper(Members, backend);
        var states = new Ensemble(Points, Members);
        Filtered.CopyTo(states);
        return () => stepper.Step(states);
    }

    private Action Analysis(Backend backend)
    {
        var background = new Ensemble(Points, Members);
        var analysis = new Ensemble(Points, Members);
        Filtered.CopyTo(background);
        _model.CreateStepper(Members).Step(background);
        var predicted = new Ensemble(s_measured.Length, Members);
        foreach ((int reading, int variable) in s_measured.Index())
            background[variable].CopyTo(predicted[reading]);

        var etkf = new Etkf(_measurement, Members, backend);
        return () =>
        {
            background.CopyTo(analysis);
            etkf.Update(analysis, predicted, Readings[Rows], Inflation);
        };
    }

    private Action ReservoirStep(Backend backend)
    {
        Reservoir reservoir = Reservoir.Random(nodes, Points, degree: 3, spectralRadius: 0.6, inputScale: 1);
        Ensemble state = Uniform(nodes);
        Ensemble input = Uniform(Points);
        Ensemble next = Uniform(nodes);
        return () => reservoir.Step(state[0], input[0], next[0], backend);
    }

    private Action GramUpdate(Backend backend)
    {
        int size = nodes + 2 * Points;
        Ensemble rows = Uniform(BlockRows * size);
        Ensemble gram = Uniform(size * size);
        Ensemble workspace = Uniform(backend.Solver.WorkspaceLength(size, backend.Threads));
        return () => backend.Solver.AddGram(rows[0], size, gram[0], workspace[0], backend.Threads);
    }

    private Action RidgeSolve(Backend backend)
    {
        var regression = new RidgeRegression(nodes + Points, Points, backend);
        regression.Add(Uniform(nodes + Points)[0], Uniform(Points)[0]);
        Ensemble weights = Uniform((nodes + Points) * Points);
        return () => regression.Solve(ridge: 1, weights[0]);
    }

    private Action Train(Backend backend)
    {
        var options = new TrainingOptions { Settings = _settings, Backend = backend, Cancellation = cancellation };
        return () => HybridTrainer.Train(_model, _measurement, Readings.Slice(0, Rows), options);
    }
}
