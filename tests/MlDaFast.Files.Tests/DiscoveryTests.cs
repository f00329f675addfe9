namespace MlDaFast.Files.Tests;

/// <summary>Faults are planted in a model, and training with no settings must name them.</summary>
[Trait("Category", "Slow")]
public class DiscoveryTests
{
    private const string Lorenz = """
        [model]
        dt = 0.02
        start = [1, 2, 20]
        [model.equations]
        x = "10*(y - x)"
        y = "28*x - y - x*z"
        z = "x*y - 2.5*z"
        [[measure]]
        variables = ["x"]
        noise = 0.15
        """;

    private const string Spring = """
        [model]
        dt = 0.1
        start = [1, 0]
        parameters = { k = 4, c = 0.3, m = 1 }
        [model.equations]
        x = "v"
        v = "(sin(1.3*t) + sin(2.9*t) - k*x - c*v)/m"
        [[measure]]
        variables = ["x"]
        noise = 0.005
        """;

    [Fact]
    public void A_right_model_gets_no_term() => Assert.Empty(Train(Lorenz, Lorenz).Terms);

    [Fact]
    public void A_wrong_coefficient_is_named_with_its_size()
    {
        LearntTerm term = Assert.Single(Train(Lorenz, Lorenz.Replace("28*x", "31*x")).Terms);
        Assert.Equal("y", term.Variable);
        Assert.Contains("31*x should be 0.903", term.Summary);
    }

    [Fact]
    public void A_missing_curve_is_drawn_within_its_band()
    {
        LearntTerm term = Assert.Single(Train(Lorenz.Replace("2.5*z", "2.5*z + 6*sin(x/4)"), Lorenz).Terms);
        Assert.Equal(("z", "x"), (term.Variable, term.Of.Single()));
        Assert.Contains("sin(", term.Expression);
        Assert.All(term.Graph.Axes[0].Index().Where(point => term.Graph.Density[point.Index] > 0), point =>
            Assert.Equal(6 * Math.Sin(point.Item / 4), term.Graph.Values[point.Index], 4 * term.Graph.Deviations[point.Index]));
    }

    [Fact]
    public void Two_faults_are_found_at_once()
    {
        TrainingResult trained = Train(Lorenz.Replace("2.5*z", "2.5*z + 6*sin(x/4)"), Lorenz.Replace("10*(", "11*("));
        Assert.Equal(["x", "z"], trained.Terms.Select(term => term.Variable).Distinct().Order());
    }

    [Fact]
    public void Dry_friction_is_found_as_a_step()
    {
        LearntTerm term = Assert.Single(Train(Spring.Replace("c*v", "c*v - 0.1*tanh(30*v)"), Spring, rows: 1500).Terms);
        Assert.Equal(("v", "v"), (term.Variable, term.Of.Single()));
        Assert.Contains("tanh(", term.Expression);
    }

    [Fact]
    public void A_fault_is_found_among_twenty_unlike_variables()
    {
        static string Ring(string added) =>
            "[model]\ndt = 0.05\nstart = [" + string.Join(", ", Enumerable.Range(0, 20).Select(i => i % 7)) + "]\n[model.equations]\n"
            + string.Concat(Enumerable.Range(0, 20).Select(i =>
                $"x{i} = \"(x{(i + 1) % 20} - x{(i + 18) % 20})*x{(i + 19) % 20} - x{i} + {6 + i % 4}{(i == 7 ? added : "")}\"\n"))
            + "[[measure]]\nvariables = [" + string.Join(", ", Enumerable.Range(0, 10).Select(i => $"\"x{2 * i}\"")) + "]\nnoise = 0.1\n";

        LearntTerm term = Assert.Single(Train(Ring(" - 0.1*x3*x12"), Ring(""), rows: 1500).Terms);
        Assert.Equal("x7: x3 x12", $"{term.Variable}: {string.Join(' ', term.Of)}");
    }

    [Fact]
    public void Threads_change_nothing()
    {
        string Found(int threads) => Train(Lorenz, Lorenz.Replace("28*x", "31*x"), threads: threads).Terms.Single().Expression;

        Assert.Equal(Found(1), Found(3));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_polynomial_that_is_asked_for_is_fitted(int degree)
    {
        TrainingResult trained =
            Train(Lorenz, Lorenz.Replace("28*x", "31*x") + $"\n[training]\nterms = 0\npolynomial = {degree}\ncorrection = 0");
        Assert.Equal(degree, trained.Settings.Training.Polynomial);
        Assert.Equal(["x", "y", "z"], trained.Terms.Select(term => term.Variable));
    }

    [Fact]
    public void Parameters_that_are_known_only_together_are_no_estimates()
    {
        string model = Spring.Replace("k*x", "k*m*x").Replace("/m", "").Replace("[model.eq", "estimate = [\"k\", \"c\", \"m\"]\n[model.eq");
        TrainingResult trained = Train(Spring, model, rows: 300);
        Assert.Equal(
            [EstimateStatus.Undetermined, EstimateStatus.Converged, EstimateStatus.Undetermined],
            trained.Estimates.Values.Select(estimate => estimate.Status));
        Assert.Contains(trained.Notes, note => note.StartsWith("'k' and 'm' can be known only in combination", StringComparison.Ordinal));
    }

    [Fact]
    public void A_parameter_that_presses_on_its_bound_says_so()
    {
        string model =
            Spring.Replace("c = 0.3", "c = 0.2").Replace("[model.eq", "estimate = [\"c\"]\nbounds = { c = [0, 0.25] }\n[model.eq");
        ParameterEstimate estimate = Train(Spring, model, rows: 300).BaselineEstimates["c"];
        Assert.Equal((0.25, EstimateStatus.AtBound), (estimate.Value, estimate.Status));
    }

    [Fact]
    public void On_a_long_chaotic_record_the_standard_error_counts_the_filters_own_bias()
    {
        string model = Lorenz.Replace("28*x", "b*x").Replace("[model.eq", "parameters = { b = 30 }\nestimate = [\"b\"]\n[model.eq");
        ParameterEstimate estimate = Train(Lorenz, model, rows: 20_000).Estimates["b"];
        Assert.Equal(28, estimate.Value, 2 * estimate.Deviation);
        Assert.InRange(estimate.Deviation, 0, 0.01);
    }

    [Fact]
    public void Twenty_rows_are_enough_to_try()
    {
        string model = Spring.Replace("k = 4", "k = 3").Replace("[model.eq", "estimate = [\"k\"]\n[model.eq");
        ParameterEstimate estimate = Train(Spring, model, rows: 20).Estimates["k"];
        Assert.Equal(4, estimate.Value, 3 * estimate.Deviation);
        Assert.InRange(estimate.Deviation, 0, 0.3);
    }

    private static TrainingResult Train(string truth, string model, int rows = 4000, int threads = 1)
    {
        Problem real = Problem.Parse(truth);
        Problem problem = Problem.Parse(model);
        Series readings = Simulation.Run(real.Model, real.Measurement, rows, seed: 1).Readings;
        var options = new TrainingOptions { Settings = problem.Settings, Backend = Backend.Simd.WithThreads(threads) };
        return HybridTrainer.Train(problem.Family, new Recording(readings, problem.Model.TimeStep), options);
    }
}
