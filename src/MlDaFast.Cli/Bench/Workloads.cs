namespace MlDaFast.Cli.Bench;

/// <summary>The paper's Kuramoto–Sivashinsky problem, whole and in its main parts.</summary>
internal sealed class Workloads(int nodes, CancellationToken cancellation)
{
    private const int Points = 64, Members = 30, Rows = 600, Sync = 24, BlockRows = Rows - Sync;
    private const double Inflation = 1.6;

    private readonly KuramotoSivashinsky _model = new(epsilon: 0.1);
    private readonly Measurement _measurement = Measurement.Of([.. Enumerable.Range(0, Points / 4).Select(index => 4 * index)], noise: 0.1);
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

    private Ensemble Filtered => field ??= Assimilation.Run(_model, _measurement, Readings.Slice(0, Rows), new() { Settings = _settings }).Filter.Ensemble;

    private static AlignedBuffer Uniform(int count)
    {
        (SeededRandom random, AlignedBuffer values) = (new(seed: 1), new(count));
        foreach (ref double value in values.Span)
            value = random.NextUniform() - 0.5;
        return values;
    }

    private Action ModelStep(Backend backend)
    {
        (Stepper stepper, Ensemble states) = (_model.CreateStepper(Members, backend), new(Points, Members));
        Filtered.CopyTo(states);
        return () => stepper.Step(states);
    }

    private Action Analysis(Backend backend)
    {
        Ensemble background = new(Points, Members), analysis = new(Points, Members);
        Filtered.CopyTo(background);
        _model.CreateStepper(Members).Step(background);
        (Etkf etkf, Ensemble predicted) = (new(_measurement, Members, backend), new Sensor(_measurement, Points, Members).Predict(background));
        return () =>
        {
            background.CopyTo(analysis);
            etkf.Update(analysis, predicted, Readings[Rows], Inflation);
        };
    }

    private Action ReservoirStep(Backend backend)
    {
        Reservoir reservoir = Reservoir.Random(nodes, Points, degree: 3, spectralRadius: 0.6, inputScale: 1);
        AlignedBuffer state = Uniform(nodes), input = Uniform(Points), next = new(nodes);
        return () => reservoir.Step(state.Span, input.Span, next.Span, backend);
    }

    private Action GramUpdate(Backend backend)
    {
        int size = nodes + 2 * Points;
        AlignedBuffer rows = Uniform(BlockRows * size), gram = new(size * size), workspace = new(backend.Solver.WorkspaceLength(size, backend.Threads));
        return () => backend.Solver.AddGram(rows.Span, size, gram.Span, workspace.Span, backend.Threads);
    }

    private Action RidgeSolve(Backend backend)
    {
        var regression = new RidgeRegression(nodes + Points, Points, backend);
        regression.Add(Uniform(nodes + Points).Span, Uniform(Points).Span);
        var weights = new AlignedBuffer((nodes + Points) * Points);
        return () => regression.Solve(ridge: 1, weights.Span);
    }

    private Action Train(Backend backend)
    {
        var options = new TrainingOptions { Settings = _settings, Backend = backend, Cancellation = cancellation };
        return () => HybridTrainer.Train(_model, _measurement, Readings.Slice(0, Rows), options);
    }
}
