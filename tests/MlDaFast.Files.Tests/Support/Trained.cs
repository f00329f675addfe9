namespace MlDaFast.Files.Tests;

/// <summary>Small trained models that between them use every entry of the saved format, with the rows that follow their training.</summary>
internal sealed record Trained(SavedModel Model, Series Later)
{
    private const int Rows = 400, LaterRows = 20, Leads = 5;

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

    public static Trained Make(string kind)
    {
        (string text, string truth, string[] overrides) = kind switch
        {
            "paper" => (Problems.Builtin + Problems.Quick, "model.parameters.epsilon=-0.05", Array.Empty<string>()),
            "stochastic" =>
                (Problems.Builtin + Problems.Quick, "model.parameters.epsilon=-0.05", ["filter.kind=stochastic", "filter.model.substeps=2"]),
            "alone" => (Problems.Builtin + Problems.Quick, "model.parameters.epsilon=-0.05", ["training.reservoir_alone=true"]),
            "online" => (Problems.Driven + Corrected, "model.parameters.damping=0.6", []),
            _ => (Ring + Problems.Quick, "model.parameters.forcing=7.5",
                ["filter.localization=2", "reservoir.size=8", "reservoir.patch=2", "reservoir.halo=1"]),
        };
        Problem problem = Problem.Parse(text, overrides);
        (int count, int inputCount) = (problem.Columns.Count, problem.Inputs.Count);
        var simulation = new Simulation(Problem.Parse(text, truth).Model, problem.Measurement, seed: 3);
        var (readings, inputs, later) =
            (new Series(Rows + LaterRows, count), new Series(Rows + LaterRows, 1), new Series(LaterRows, count + inputCount));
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

    /// <summary>Assimilates rows of readings and inputs, and gives each forecaster's forecast of the mean and of the members.</summary>
    public static double[] GoOn(SavedModel saved, Series rows)
    {
        List<double> results = [];
        foreach (Forecaster forecaster in new[] { saved.Hybrid, saved.Baseline }.OfType<Forecaster>())
        {
            (int count, int dimension) = (rows.Columns - forecaster.Model.InputCount, forecaster.Model.Dimension);
            for (int row = 0; row < rows.Rows; row++)
                forecaster.Assimilate(rows[row][..count], rows[row][count..]);
            (var states, var inputs, EnsembleForecast members) =
                (new double[Leads * dimension], new double[Leads], forecaster.CreateEnsembleForecast(Leads));
            forecaster.TryForecast(states, out _, inputs);
            forecaster.TryForecast(members, out _, inputs);
            results.AddRange([.. states, .. Enumerable.Range(0, dimension).Select(variable => members.Spread(Leads, variable))]);
        }

        return [.. results];
    }
}
