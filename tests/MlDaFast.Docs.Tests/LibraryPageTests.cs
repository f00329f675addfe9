using System.Numerics;
using MlDaFast.Files;

namespace MlDaFast.Docs.Tests;

/// <summary>The samples of docs/library.md, run, with a check of what the page says of each.</summary>
[Trait("Category", "Slow")]
public sealed class LibraryPageTests
{
    private static readonly Lorenz63 s_model = new(b: 30.8);
    private static readonly Measurement s_sensors = Measurement.Of([0], 0.1);
    private static readonly (Series Truth, Series Readings) s_data = Simulation.Run(new Lorenz63(), s_sensors, rows: 12_000);
    private static readonly Series s_history = s_data.Readings.Slice(0, 5000);
    private static readonly HybridSettings s_settings = new()
    {
        Filter = new() { Members = 15, Inflation = 1.15 },
        Reservoir = new() { Size = 300, Degree = 3, SpectralRadius = 0.9, InputScale = 0.1 },
        Training = new() { Method = TrainingMethod.Paper, Sync = 500, Ridge = 1e-2 },
    };

    private static readonly TrainingResult s_trained = HybridTrainer.Train(s_model, s_sensors, s_history, new() { Settings = s_settings });

    [Fact]
    public void First_forecast()
    {
        var model = new Lorenz63(b: 30.8);                          // the true b is 28
        var sensors = Measurement.Of(variables: [0], noise: 0.1);   // only x is measured
        (Series truth, Series readings) = Simulation.Run(new Lorenz63(), sensors, rows: 5100);

        TrainingResult trained = HybridTrainer.Train(model, sensors, readings.Slice(0, 5000));

        var forecast = new Series(rows: 100, columns: model.Dimension);
        trained.Hybrid.Forecast(forecast.Values);                   // forecast[0] is the state one row ahead

        Assert.Equal(100, ValidTime.Steps(forecast, truth.Slice(5000, 100)));
    }

    [Fact]
    public void Models()
    {
        var equations = new RungeKuttaModel<Oscillator>(new Oscillator(damping: 2), start: [2, 0], timeStep: 0.1, substeps: 2);

        var existing = new StepFunctionModel((state, inputs) => state[0] = 3.9 * state[0] * (1 - state[0]), start: [0.4], timeStep: 1);

        Assert.Equal(0, LyapunovExponent.Largest(equations), 0.01);
        Assert.Equal(0.49, LyapunovExponent.Largest(existing), 0.02);
    }

    [Fact]
    public void Measurements()
    {
        var direct = Measurement.Of(variables: [0, 2], Noise.Independent(0.1, 0.5));
        var mixed = Measurement.Linear(new double[,] { { 1, 1, 0 }, { 0, 0, 2 } }, Noise.Correlated(new[,] { { 1, 0.3 }, { 0.3, 1 } }));
        var power = Measurement.Nonlinear(count: 1, (state, reading) => reading[0] = state[0] * state[0], noise: 0.5);

        Assert.Equal(
            [2, 2, 1], new[] { direct, mixed, power }.Select(measurement => Simulation.Run(s_model, measurement, 1).Readings.Columns));
    }

    [Fact]
    public void Training_and_backtesting()
    {
        Model model = s_model;
        Measurement sensors = s_sensors;
        Series history = s_history;
        Series readings = s_data.Readings;

        var settings = new HybridSettings
        {
            Filter = new() { Members = 15, Inflation = 1.15 },
            Reservoir = new() { Size = 300, Degree = 3, SpectralRadius = 0.9, InputScale = 0.1 },
            Training = new() { Method = TrainingMethod.Paper, Sync = 500, Ridge = 1e-2 },
            Seed = 1,
        };
        TrainingResult trained = HybridTrainer.Train(model, sensors, history, new() { Settings = settings });

        BacktestResult result = Backtest.Run(
            [("baseline", trained.Baseline), ("hybrid", trained.Hybrid)],
            readings,
            new() { TrainingRows = history.Rows, Leads = 1000, Every = 200 });
        double gain = result["hybrid"].MedianValidSteps / result["baseline"].MedianValidSteps;

        Assert.True(gain > 1.3, $"The gain is {gain}.");
    }

    [Fact]
    public void Live_use()
    {
        TrainingResult trained = s_trained;
        Series arriving = s_data.Readings.Slice(5000, 50);
        int complete = 0;

        Forecaster forecaster = trained.Hybrid.Clone();
        var forecast = new Series(rows: 100, forecaster.Model.Dimension);
        for (int row = 0; row < arriving.Rows; row++)
        {
            forecaster.Assimilate(arriving[row]);
            if (forecaster.TryForecast(forecast.Values, out int finiteLeads) && !forecaster.Filter.Health.IsLost)
                Act(forecast);
        }

        EnsembleForecast ensemble = forecaster.CreateEnsembleForecast(leads: 100);
        forecaster.Forecast(ensemble);
        double mean = ensemble.Mean(lead: 20, variable: 2);
        (double low, double high) = (ensemble.Quantile(20, 2, probability: 0.1), ensemble.Quantile(20, 2, probability: 0.9));

        Assert.Equal(50, complete);
        Assert.InRange(mean, low, high);

        void Act(Series _) => complete++;
    }

    [Fact]
    public void Online_learning()
    {
        HybridSettings settings = s_settings;

        settings = settings with { Training = settings.Training with { Online = true, Forgetting = 0.9998, RefitEvery = 500 } };

        Forecaster forecaster = HybridTrainer.Train(s_model, s_sensors, s_history, new() { Settings = settings }).Hybrid;
        double[] before = ((HybridModel)forecaster.Model).Readout.ToArray();
        for (int row = 5000; row < 5600; row++)
            forecaster.Assimilate(s_data.Readings[row]);
        Assert.NotEqual(before, ((HybridModel)forecaster.Model).Readout.ToArray());
    }

    [Fact]
    public void Uncertain_parameters()
    {
        Measurement sensors = s_sensors;
        Series history = s_history.Slice(0, 2000);

        ParameterEstimate[] found = ParameterEstimator.Estimate(values => new Lorenz63(b: values[0]), guess: [30.8], sensors, history);
        var better = new Lorenz63(b: found[0].Value);

        Assert.Equal(28, found[0].Value, 0.2);
        Assert.Equal(0.906, LyapunovExponent.Largest(better), 0.05);
    }

    [Fact]
    public void Times_and_runs()
    {
        Measurement sensors = s_sensors;
        Series monday = s_history.Slice(0, 500);
        int[] rows = [.. Enumerable.Range(2000, 600).Where(row => row % 7 != 3)];
        var tuesday = new Series(Array.ConvertAll(rows, row => s_history[row][0]), 1);
        double[] tuesdayTimes = Array.ConvertAll(rows, row => 0.01 * row);

        var family = new ModelFamily([new("b", Guess: 30.8, Lowest: 0)], values => new Lorenz63(b: values[0]), _ => sensors);
        Recording runs = Recording.Join(new Recording(monday, timeStep: 0.01), new Recording(tuesday, tuesdayTimes));
        ParameterEstimate b = HybridTrainer.Train(family, runs).Estimates["b"];

        Assert.Equal(EstimateStatus.Converged, b.Status);
        Assert.Equal(28, b.Value, 0.2);
    }

    [Fact]
    public void Files()
    {
        using var scratch = new Scratch();
        string path = scratch["model.mlda"];
        string dataPath = scratch["data.csv"];
        Forecaster forecaster = s_trained.Hybrid.Clone();
        Model model = s_model;
        Measurement sensors = s_sensors;

        new SavedModel(forecaster).Save(path);
        Forecaster restored = SavedModel.Load(path, model, sensors).Hybrid;

        Assert.Equal(Ahead(forecaster), Ahead(restored));
        string problemPath = Repository.Example("lorenz63.toml");
        Table.Write(dataPath, s_history, "x");

        Problem problem = Problem.Load(problemPath, "reservoir.size=100");
        (Series readings, Series? inputs) = problem.ReadData(dataPath);
        var options = new TrainingOptions { Settings = problem.Settings, Inputs = inputs, FilterModel = problem.FilterModel };
        TrainingResult trained = HybridTrainer.Train(problem.Model, problem.Measurement, readings, options);
        new SavedModel(trained.Hybrid, trained.Baseline, problem).Save(path);

        Assert.Equal(Ahead(trained.Hybrid), Ahead(SavedModel.Load(path).Hybrid));

        static double[] Ahead(Forecaster from)
        {
            var states = new double[3 * 50];
            from.Assimilate(s_data.Readings[5000]);
            from.Forecast(states);
            return states;
        }
    }

    [Fact]
    public void Own_filter()
    {
        Model model = s_model;
        Measurement sensors = s_sensors;
        Series history = s_history;
        HybridSettings settings = s_settings;

        var options = new TrainingOptions { Settings = settings, CreateAnalysis = members => new StochasticEnkf(sensors, members) };

        Forecaster hybrid = HybridTrainer.Train(model, sensors, history, options).Hybrid;
        Assert.NotEqual(s_trained.Hybrid.Filter.Mean[0], hybrid.Filter.Mean[0]);
        Assert.Equal(s_data.Truth[4999][0], hybrid.Filter.Mean[0], 0.5);
    }

    [Fact]
    public void Analyses_made_elsewhere()
    {
        Model model = s_model;
        Measurement sensors = s_sensors;
        HybridSettings settings = s_settings;
        Series analyses = s_data.Truth.Slice(0, 5000);
        Series recent = s_data.Readings.Slice(5000, 600);

        HybridModel hybrid = HybridTrainer.Fit(model, analyses, new() { Settings = settings });

        var forecaster = new Forecaster(new EnsembleFilter(model, sensors, settings.Filter), hybrid);
        for (int row = 0; row < recent.Rows; row++)
            forecaster.Assimilate(recent[row]);

        var forecast = new Series(50, 3);
        forecaster.Forecast(forecast.Values);
        Assert.Equal(50, ValidTime.Steps(forecast, s_data.Truth.Slice(5600, 50)));
    }

    [Fact]
    public void Iterating_by_hand()
    {
        Model model = s_model;
        Measurement sensors = s_sensors;
        Series history = s_history;
        HybridSettings settings = s_settings;

        var analyses = new Series(history.Rows, model.Dimension);
        var options = new TrainingOptions { Settings = settings, OnAnalysis = (row, mean) => mean.CopyTo(analyses[row]) };
        Model current = model;
        for (int iteration = 0; iteration < 2; iteration++)
        {
            Assimilation.Run(current, sensors, history, options);
            current = HybridTrainer.Fit(model, analyses, options);
        }

        HybridSettings twice = settings with { Training = settings.Training with { Iterations = 2 } };
        var iterated = new Series(history.Rows, model.Dimension);
        HybridTrainer.Train(model, sensors, history, new() { Settings = twice, OnAnalysis = (row, mean) => mean.CopyTo(iterated[row]) });

        // The two start from different spreads, which the synchronisation erases.
        Assert.All(Enumerable.Range(1000, 4000), row => Assert.Equal(iterated[row][2], analyses[row][2], 1e-3));
    }

    [Fact]
    public void Kernels()
    {
        Reservoir reservoir = Reservoir.Random(size: 200, inputs: 3, degree: 3, spectralRadius: 0.9, inputScale: 0.1);
        Series states = s_data.Truth;

        var regression = new RidgeRegression(features: reservoir.Size, targets: 3);
        var nodes = new double[reservoir.Size];
        var next = new double[reservoir.Size];
        for (int row = 0; row + 1 < states.Rows; row++)
        {
            reservoir.Step(nodes, states[row], next);
            (nodes, next) = (next, nodes);
            regression.Add(nodes, states[row + 1]);
        }

        var weights = new double[3 * reservoir.Size];   // a row for each target
        regression.Solve(ridge: 1e-6, weights);

        Assert.Equal(states[states.Rows - 1][0], nodes.Zip(weights, (node, weight) => node * weight).Sum(), 0.05);
    }

    [Fact]
    public void Backends()
    {
        var options = new TrainingOptions { Backend = NativeBackends.Fastest().WithThreads(Environment.ProcessorCount) };

        Forecaster hybrid = HybridTrainer.Train(s_model, s_sensors, s_history, options with { Settings = s_settings }).Hybrid;
        Assert.Equal(s_trained.Hybrid.Filter.Mean[2], hybrid.Filter.Mean[2], 1e-9);
    }

    private readonly struct Oscillator(double damping) : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            Vector<double> x = state[0];
            Vector<double> v = state[1];
            rates[0] = v;
            rates[1] = damping * (Vector<double>.One - x * x) * v - x;
        }
    }
}
