namespace MlDaFast.Files.Tests;

/// <summary>Small trained models that between them use every entry of the saved format, with the rows that follow their training.</summary>
internal sealed record Trained(SavedModel Model, Series Later)
{
    private const int Rows = 400;
    private const int LaterRows = 20;
    private const int Leads = 5;

    private const string Corrected = """
        [filter]
        members = 6
        inflation = 1.1
        relative_noise = 0.01
        gate = 6
        [reservoir]
        size = 12
        spectral_radius = 0.5
        input_scale = 0.5
        [training]
        sync = 40
        ridge = 1
        iterations = 1
        smoothing = 2
        polynomial = 1
        correction = 1
        cycling = "hybrid"
        online = true
        forgetting = 0.999
        refit_every = 7
        """;

    private const string Ring = """
        [model]
        builtin = "lorenz96"
        parameters = { size = 8 }
        [[measure]]
        variables = "all"
        noise = 0.3

        """;

    public static Trained Make(string kind) => kind is "terms" or "turning" ? OnUnevenRuns(kind) : OnRegularRows(kind);

    /// <summary>Assimilates rows of readings and inputs, and gives each forecaster's forecast of the mean and of the members.</summary>
    public static double[] GoOn(SavedModel saved, Series rows)
    {
        List<double> results = [];
        foreach (Forecaster forecaster in new[] { saved.Hybrid, saved.Baseline }.OfType<Forecaster>())
        {
            int count = rows.Columns - forecaster.Model.InputCount;
            int dimension = forecaster.Model.Dimension;
            for (int row = 0; row < rows.Rows; row++)
                forecaster.Assimilate(rows[row][..count], rows[row][count..]);

            var states = new double[Leads * dimension];
            var inputs = new double[Leads];
            EnsembleForecast members = forecaster.CreateEnsembleForecast(Leads);
            forecaster.TryForecast(states, out _, inputs);
            forecaster.TryForecast(members, out _, inputs);
            results.AddRange([.. states, .. Enumerable.Range(0, dimension).Select(variable => members.Spread(Leads, variable))]);
        }

        return [.. results];
    }

    /// <summary>Two runs of a pendulum that is forced in time, with a cubic input, and whose last rows come at its time step.</summary>
    private static Trained OnUnevenRuns(string kind)
    {
        const string Rate = "force - sin(x) - damping * v + 0.2 * cos(t)";
        string[] shared = ["model.hold=cubic", "model.start_spread.v=0.1", $"model.equations.v='{Rate}'"];
        Model truth = Problem.Parse(Problems.Driven, [.. shared, $"model.equations.v='{Rate} - 0.3 * v^3'", "model.substeps=4"]).Model;
        Recording second = Simulate(truth, Rows / 2 + LaterRows, seed: 2);
        Recording recording = Recording.Join(Simulate(truth, Rows / 2, seed: 1), second.Slice(0, Rows / 2));
        var later = new Series(LaterRows, 2);
        for (int row = 0; row < LaterRows; row++)
            ((double[])[.. second.Readings[Rows / 2 + row], .. second.Inputs[Rows / 2 + row]]).CopyTo(later[row]);

        if (kind == "terms")
        {
            Problem open = Problem.Parse(Problems.Driven.Replace("noise = 0.1", ""), [.. shared, "model.estimate=['damping']"]);
            TrainingResult result = HybridTrainer.Train(open.Family, recording);
            Assert.NotEmpty(result.Terms);
            return new(new SavedModel(result.Hybrid, result.Baseline, open), later);
        }

        Problem turning = Problem.Parse(Problems.Driven, [.. shared, "model.periodic.x='2*pi'", "model.bounds.v=[-1, 1]"]);
        Forecaster forecaster = Reservoirs.Untrained(turning);
        forecaster.CarryOver = Reservoirs.CarryOver(forecaster);
        forecaster.SpreadFactors = [1.1, 1.3];
        for (int row = 0; row < recording.Rows; row++)
            forecaster.Assimilate(recording, row);

        return new(new SavedModel(forecaster, problem: turning), later);
    }

    private static Recording Simulate(Model truth, int rows, int seed)
    {
        var random = new SeededRandom(seed);
        var times = new double[rows];
        for (int row = 1; row < rows; row++)
            times[row] = times[row - 1] + (row < Rows / 2 ? 0.03 + 0.2 * random.NextUniform() : truth.TimeStep);

        var recording = new Recording(new Series(rows, 1), times, new Series(Array.ConvertAll(times, time => Math.Sin(1.3 * time)), 1));
        var run = new FreeRun(truth, 1, Backend.Simd);
        run.States.Fill([1, 0]);
        for (int row = 0; row < rows; row++)
        {
            run.Interval.Fill(recording, row);
            run.Step();
            recording.Readings[row][0] = run.States[0][0] + 0.02 * random.NextNormal();
        }

        return recording;
    }

    private static Trained OnRegularRows(string kind)
    {
        (string text, string truth, string[] overrides) = kind switch
        {
            "paper" => (Problems.Builtin + Problems.Quick, "model.parameters.epsilon=-0.05", Array.Empty<string>()),
            "stochastic" =>
                (Problems.Builtin + Problems.Quick, "model.parameters.epsilon=-0.05",
                    ["filter.kind=stochastic", "filter.model.substeps=2"]),
            "alone" => (Problems.Builtin + Problems.Quick, "model.parameters.epsilon=-0.05", ["training.reservoir_alone=true"]),
            "online" => (Problems.Driven + Corrected, "model.parameters.damping=0.6", []),
            _ => (Ring + Problems.Quick, "model.parameters.forcing=7.5",
                ["filter.localization=2", "reservoir.size=8", "reservoir.patch=2", "reservoir.halo=1"]),
        };
        Problem problem = Problem.Parse(text, overrides);
        int count = problem.Columns.Count;
        int inputCount = problem.Inputs.Count;
        var simulation = new Simulation(Problem.Parse(text, truth).Model, problem.Measurement, seed: 3);
        var readings = new Series(Rows + LaterRows, count);
        var inputs = new Series(Rows + LaterRows, 1);
        var later = new Series(LaterRows, count + inputCount);
        for (int row = 0; row < readings.Rows; row++)
        {
            inputs[row][0] = Math.Sin(0.13 * row);
            simulation.Next(new double[problem.Model.Dimension], readings[row], inputs[row][..inputCount]);
            if (row >= Rows)
                ((double[])[.. readings[row], .. inputs[row][..inputCount]]).CopyTo(later[row - Rows]);
        }

        var options =
            new TrainingOptions { Settings = problem.Settings, Inputs = inputCount > 0 ? inputs : null, FilterModel = problem.FilterModel };
        TrainingResult result = HybridTrainer.Train(problem.Model, problem.Measurement, readings.Slice(0, Rows), options);
        return new(new SavedModel(result.Hybrid, result.Baseline, problem), later);
    }
}
