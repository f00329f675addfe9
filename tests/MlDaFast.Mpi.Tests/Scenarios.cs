namespace MlDaFast.Mpi.Tests;

/// <summary>What the ranks run. Each compares its split problem with the whole one, which it also solves alone.</summary>
internal static class Scenarios
{
    private const int Rows = 40;
    private const int TunedRows = 100;

    private static readonly HybridSettings s_settings = new()
    {
        Filter = new() { Members = 7, Inflation = 1.2, Localization = 2, ModelNoise = 0.01 },
        Reservoir = new() { Size = 8, Patch = 3, Halo = 1, InputScale = 0.5, SpectralRadius = 0.6 },
        Training = new() { Method = TrainingMethod.Paper, Sync = 10, Ridge = 0.1, Iterations = 2 },
    };

    private static int Main(string[] arguments)
    {
        try
        {
            Choose(arguments[0])();
            return 0;
        }
        catch (RankFailedException failure)
        {
            Console.Error.WriteLine($"{failure.Message} {(arguments[0] is "fail" or "part" ? null : failure.InnerException)}");
            return 1;
        }
    }

    private static Action Choose(string scenario) => scenario switch
    {
        "sample" => () => Sample(new Lorenz96(), Every(1, 40), Simulation.Run(new Lorenz96(), Every(1, 40), Rows).Readings, s_settings),
        "compare" => () => MpiJob.Run(CompareAll),
        "tune" => () => MpiJob.Run(CompareTuned),
        "fail" => () => MpiJob.Run(FailMidway),
        "part" => () => MpiJob.Run(PartWays),
        "uneven" => () => MpiJob.Run(CompareUneven),
        "pending" => () => HostScenarios.KeepMessagePending(CompareLine),
        "error" => HostScenarios.SendToNobody,
        _ => () => MpiJob.Run(job => Console.WriteLine(job.Library)),
    };

    /// <summary>Two runs whose rows are up to five time steps apart, with bounds, and with a noise that follows the reading.</summary>
    private static void CompareUneven(MpiJob job)
    {
        Model bounded = new Lorenz96(101).WithTraits(new VariableTraits { Highest = 7 });
        foreach (Model model in (Model[])[new Lorenz96(101), bounded, new GinzburgLandau(5, 25)])
        {
            Measurement measurement = Every(1, model.Dimension).WithNoise(Noise.Varying(value => 0.2 + 0.05 * Math.Abs(value)));
            Series readings = Simulation.Run(model, measurement, rows: 6, seed: 1).Readings;
            var run = new Recording(readings, [.. new[] { 0, 1, 1.5, 6.5, 7.2, 10 }.Select(steps => steps * model.TimeStep)]);
            Recording recording = Recording.Join(run, run);
            Subdomain part = job.Split(model, measurement, s_settings);
            Recording selected = part.SelectRecording(recording);
            var whole = new EnsembleFilter(model, measurement, s_settings.Filter);
            var split = new EnsembleFilter(part.Model, part.Measurement, s_settings.Filter);
            for (int row = 0; row < recording.Rows; row++)
            {
                whole.Assimilate(recording, row);
                split.Assimilate(selected, row);
                Check.Close(job.Rank == 0 ? whole.Mean.ToArray() : [], part.Gather(split.Mean), 1e-9);
            }
        }

        Console.WriteLine("agreed");
    }

    private static void CompareLine(MpiJob job)
    {
        Compare(job, new Lorenz96(101), Every(1, 101), slabs: true);
        Console.WriteLine("agreed");
    }

    private static void Sample(Model model, Measurement measurement, Series readings, HybridSettings settings)
    {
        MpiJob.Run(job =>
        {
            Subdomain part = job.Split(model, measurement, settings);
            Series own = part.SelectReadings(readings);
            TrainingResult trained = HybridTrainer.Train(part.Model, part.Measurement, own, new() { Settings = settings });
            double[] state = part.Gather(trained.Hybrid.Filter.Mean);
            if (job.Rank == 0)
                Console.WriteLine(string.Join(',', state));
        });
    }

    private static void CompareAll(MpiJob job)
    {
        var unlike = Noise.Independent([.. Enumerable.Range(0, 101).Select(i => 0.2 + i % 3 * 0.1)]);
        var shuffled = Measurement.Of([.. Enumerable.Range(0, 101).Select(i => i * 37 % 101)], unlike);
        Compare(job, new Lorenz96(101), shuffled, slabs: true);
        Compare(job, new Lorenz96(13), Every(1, 13), slabs: false);
        Compare(job, new KuramotoSivashinsky(0.1, 44, 80), Every(2, 80), slabs: true);
        Compare(job, new GinzburgLandau(5, 25), Every(2, 250), slabs: true);

        // Ends that do not join, a known input, a readout for each patch, and ranks with no reading near.
        var drifting = new StepFunctionModel(Drift, new double[70], 1, inputCount: 1, new Grid(70, periodic: false));
        Compare(job, drifting, Measurement.Of([0, 3, 9], 0.1), slabs: false);

        MeasureFunction products = (state, reading) =>
        {
            for (int i = 0; i < reading.Length; i++)
                reading[i] = state[i] + 0.1 * state[(i + 1) % reading.Length] * state[i];
        };
        GridPoint[] between = [.. Enumerable.Range(0, 48).Select(i => new GridPoint(i + 0.25))];
        Compare(job, new Lorenz96(48), Measurement.Nonlinear(48, products, 0.3).At(between), slabs: false);
        Console.WriteLine("agreed");
    }

    /// <summary>The tuner chooses the ridge, fits a polynomial and calibrates the spread, all from sums over the ranks.</summary>
    private static void CompareTuned(MpiJob job)
    {
        HybridSettings settings = s_settings with { Training = new() { Smoothing = 2, Polynomial = 1, Correction = 1, Iterations = 2 } };
        Compare(job, new Lorenz96(101, forcing: 7), Every(1, 101), slabs: true, settings, truthModel: new Lorenz96(101));
        Console.WriteLine("agreed");
    }

    private static void Compare(
        MpiJob job, Model model, Measurement measurement, bool slabs, HybridSettings settings = null, Model truthModel = null)
    {
        int rows = settings is null ? Rows : TunedRows;
        settings ??= s_settings;
        Series inputs = model.InputCount > 0 ? new(Enumerable.Range(0, rows + 12).Select(row => Math.Sin(row)).ToArray(), 1) : null;
        (Series truth, Series readings) = Simulation.Run(truthModel ?? model, measurement, rows + 12, seed: 1, inputs);
        readings[20].Fill(double.NaN);
        readings[21][1] = double.NaN;
        Subdomain part = job.Split(model, measurement, settings);
        Assert.True(!slabs || job.Ranks == 1 || part.Model.Dimension < model.Dimension);

        List<double> expected = [], actual = [];
        var options =
            new TrainingOptions { Settings = settings, Inputs = inputs?.Slice(0, rows), OnAnalysis = (_, mean) => expected.AddRange(mean) };
        TrainingOptions splitOptions = options with { OnAnalysis = (_, mean) => actual.AddRange(part.Gather(mean)) };
        Forecaster whole = HybridTrainer.Train(model, measurement, readings.Slice(0, rows), options).Hybrid;
        Forecaster split = HybridTrainer.Train(part.Model, part.Measurement, part.SelectReadings(readings).Slice(0, rows), splitOptions)
            .Hybrid;
        Check.Close(job.Rank == 0 ? [.. expected] : [], [.. actual], 1e-9);
        CompareSaved(job, whole, split);

        var test = new BacktestOptions { TrainingRows = rows, Leads = 6, Every = 3, Inputs = inputs };
        foreach (bool withTruth in (bool[])[false, true])
        {
            SchemeScore alone = Backtest.Run([("hybrid", whole)], readings, test with { Truth = withTruth ? truth : null })["hybrid"];
            BacktestOptions own = test with { Truth = withTruth ? part.SelectStates(truth) : null };
            SchemeScore together = Backtest.Run([("hybrid", split)], part.SelectReadings(readings), own)["hybrid"];
            Check.Close(
                [.. alone.ErrorByLead, alone.InnovationRatio, alone.Ensemble.Crps],
                [.. together.ErrorByLead, together.InnovationRatio, together.Ensemble.Crps],
                1e-8);
        }

        double[] reading = part.SelectReadings(readings)[rows].ToArray(), held = new double[model.InputCount];
        Check.NoAllocation(() => split.Assimilate(reading, held), repeats: 3);
    }

    private static void CompareSaved(MpiJob job, Forecaster whole, Forecaster split)
    {
        Snapshot expected = new(), actual = new();
        whole.Export(expected);
        split.Export(actual);

        // No rank holds enough of the model to take its fingerprints.
        var arrays = expected.Arrays.Where(entry => !entry.Key.StartsWith("fingerprint.", StringComparison.Ordinal)).ToList();
        Assert.Equal(arrays.Select(entry => entry.Key), actual.Arrays.Select(entry => entry.Key));
        if (job.Rank == 0)
            Assert.All(arrays, entry => Check.Close(entry.Value, actual.Array(entry.Key), 1e-7));
    }

    private static void FailMidway(MpiJob job)
    {
        Subdomain part = job.Split(new Lorenz96(96), Every(1, 96), s_settings);
        AnalysisObserver observer = (row, _) => Assert.False(row == 5 && job.Rank == 1, "The disk is full.");
        Assimilation.Run(
            part.Model, part.Measurement, new Series(Rows, part.Measurement.Count), new() { Settings = s_settings, OnAnalysis = observer });
    }

    private static void PartWays(MpiJob job)
    {
        Subdomain part = job.Split(new Lorenz96(96), Every(1, 96), s_settings);
        Assimilation.Run(
            part.Model, part.Measurement, new Series(Rows + job.Rank, part.Measurement.Count), new() { Settings = s_settings });
    }

    private static Measurement Every(int gap, int variables) =>
        Measurement.Of([.. Enumerable.Range(0, variables / gap).Select(i => i * gap)], 0.2);

    private static void Drift(Span<double> state, ReadOnlySpan<double> inputs)
    {
        for (int i = state.Length - 1; i >= 0; i--)
            state[i] = 0.5 * state[i] + (i > 0 ? 0.4 * Math.Sin(state[i - 1]) : 0) + Math.Cos(i) * inputs[0];
    }
}
