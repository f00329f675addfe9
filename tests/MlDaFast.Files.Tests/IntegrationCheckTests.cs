namespace MlDaFast.Files.Tests;

public sealed class IntegrationCheckTests
{
    private const string Kinetics = """
        dt = 0.1
        parameters = { k1 = 20, k2 = 10, k3 = 0.05 }
        start = [1, 0, 0]
        equations = { x = "-k1*x + k2*y", y = "k1*x - k2*y - k3*y", z = "k3*y" }
        """;

    private const string Friction = "dt = 0.1\nstart = 0\nequations = { x = 'v', v = '-4*x - 0.5*sign(v) + FORCE*sin(t)' }";

    [Theory]
    [InlineData("dt = 0.02\nstart = [1, 1, 25]\nequations = { x = '10*(y - x)', y = '28*x - y - x*z', z = 'x*y - 8/3*z' }")]
    [InlineData("dt = 0.1\nstart = [2, 0]\nequations = { x = 'v', v = '1.5*(1 - x^2)*v - x' }")]
    [InlineData("dt = 0.1\nstart = 0\nequations = { x = 'v', v = '-x' }")]
    [InlineData("dt = 0.1\nstart = [1, 0, 0, 0, 0, 0]\nequations = { x = '-x', a = 'x-a', b = 'a-b', c = 'b-c', d = 'c-d', e = 'd-e' }")]
    [InlineData("builtin = 'lorenz63'")]
    public void One_step_a_row_is_kept_where_it_is_accurate(string text)
    {
        Problem problem = Steps.Of(text);
        var simulation = new Simulation(problem.Model, problem.Measurement);
        for (int row = 0; row < 5000; row++)
            simulation.Next(new double[problem.Model.Dimension], new double[1]);

        IntegrationChoice choice = Check(problem.Model);
        Assert.All([choice.Integrator, simulation.Integrator], used => Assert.Equal(new(IntegratorKind.RungeKutta, 1), used));
        Assert.Null(choice.Note ?? simulation.Note);
    }

    [Theory]
    [InlineData(1, IntegratorKind.RungeKutta)]
    [InlineData(1e4, IntegratorKind.Stiff)]
    public void Stiff_kinetics_are_simulated_accurately(double speed, IntegratorKind kind)
    {
        Problem problem = Steps.Of(Kinetics, $"model.parameters.k1={20 * speed}", $"model.parameters.k2={10 * speed}");
        Assert.Equal(kind, Check(problem.Model).Integrator!.Kind);
        Series truth = Simulation.Run(problem.Model, problem.Measurement, 600).Truth;
        Model exact = problem.Model.WithIntegrator(new(IntegratorKind.Stiff, 200));
        foreach (int row in (int[])[1, 2, 599])
            Steps.AssertClose(Steps.After(exact, 0.1 * row), truth[row].ToArray(), 2e-4);
    }

    [Fact]
    public void Instability_is_found_on_a_path_that_has_settled()
    {
        Model model = Steps.Of("dt = 0.1\nstart = 1\nequations.x = '40*(1 - x)'").Model;
        Assert.InRange(Check(model).Integrator!.Substeps, 2, 8);
    }

    [Fact]
    public void A_coarse_integrator_that_was_given_is_kept_and_told_what_would_do()
    {
        Problem problem = Steps.Of(Kinetics, "model.substeps=1");
        IntegrationChoice choice = Check(problem.Model);
        Assert.Equal(1, choice.Integrator!.Substeps);
        string advised = choice.Note!.Split("Use substeps = ")[1].TrimEnd('.');
        Assert.Null(Check(Steps.Of(Kinetics, $"model.substeps={advised}").Model).Note);
        var failure = Assert.Throws<NumericalException>(() => Simulation.Run(problem.Model, problem.Measurement, 600));
        Assert.Contains("substeps = ", failure.Message);
    }

    [Theory]
    [InlineData("2")]
    [InlineData("0.7")]
    [InlineData("0.2")]
    public void Dry_friction_takes_few_substeps(string force)
    {
        Problem problem = Steps.Of(Friction.Replace("FORCE", force));
        Integrator chosen = Check(problem.Model).Integrator!;
        Assert.Equal(IntegratorKind.RungeKutta, chosen.Kind);
        Assert.InRange(chosen.Substeps, 2, 32);
        Assert.All(Simulation.Run(problem.Model, problem.Measurement, 3000).Truth.Values.ToArray(), value => Assert.InRange(value, -2, 2));
    }

    [Fact]
    public void A_fast_oscillation_is_resolved_and_not_damped()
    {
        Model model = Steps.Of("dt = 1\nstart = [1, 0]\nequations = { x = '60*v', v = '-60*x' }").Model;
        Steps.AssertClose([Math.Cos(60), -Math.Sin(60)], Steps.After(model.WithIntegrator(Check(model).Integrator!), 1), 2e-3);
    }

    [Fact]
    public void Robertsons_reaction_needs_no_settings()
    {
        Problem problem = Steps.Of(StiffTests.Robertson);
        Assert.Equal(0.715827, Simulation.Run(problem.Model, problem.Measurement, 101).Truth[100][0], 1e-4);
    }

    [Fact]
    public void Stiffness_that_comes_late_is_met_when_it_comes()
    {
        Problem problem = Steps.Of("dt = 0.1\nstart = 0\nequations.x = 'if(t < 300, 1, 500)*(cos(t) - x)'");
        Assert.Equal(Math.Cos(399.9), Simulation.Run(problem.Model, problem.Measurement, 4000).Truth[3999][0], 3e-3);
    }

    [Fact]
    public void Tighter_tolerances_along_given_states_take_more_substeps()
    {
        Model model = Steps.Of("dt = 0.2\nstart = [1, 0]\nequations = { x = 'v', v = '-x' }").Model;
        double[] values = [.. Enumerable.Range(0, 50).SelectMany(row => new[] { Math.Cos(0.2 * row), -Math.Sin(0.2 * row) })];
        var states = new Series(values, 2);
        var recording = new Recording(new Series(50, 1), 0.2);
        Assert.Equal(1, IntegrationCheck.Run(model, recording, states).Integrator!.Substeps);
        Assert.InRange(IntegrationCheck.Run(model, recording, states, [1e-8, 1e-8]).Integrator!.Substeps, 4, 8);
    }

    [Fact]
    public void A_simulation_that_leaves_the_domain_names_the_equation()
    {
        Problem problem = Steps.Of("dt = 0.1\nstart = 1\nequations = { x = -1, y = 'sqrt(x)' }");
        string message = Assert.Throws<NumericalException>(() => Simulation.Run(problem.Model, problem.Measurement, 50)).Message;
        Assert.Contains("The equation of y, \"sqrt(x)\", is not a number at x = -", message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_singularity_is_not_stepped_across(bool isReference)
    {
        Problem problem = Steps.Of("dt = 0.3\nstart = 1\nequations.x = 'x^2'");
        Backend backend = isReference ? Backend.Reference : Backend.Simd;
        Assert.Equal([double.NaN], Steps.After(problem.Model.WithIntegrator(new(IntegratorKind.Stiff, 1)), 1.2, backend: backend));
        Assert.Throws<NumericalException>(() => Simulation.Run(problem.Model, problem.Measurement, 20, backend: backend));
    }

    [Fact]
    public void A_simulation_follows_the_hold_and_refuses_unknown_noise()
    {
        Problem problem = Steps.Of("dt = 1\nstart = 0\ninputs = ['u']\nhold = 'cubic'\nequations.x = 'u'");
        var inputs = new Series(new double[] { 0, 1, 8, 27, 64, 125, 216 }, 1);
        Series truth = Simulation.Run(problem.Model, problem.Measurement, 7, inputs: inputs).Truth;
        Assert.Equal((Math.Pow(5, 4) - 1) / 4, truth[5][0] - truth[1][0], 1e-9);
        Assert.Throws<ArgumentException>(() => new Simulation(problem.Model, problem.Measurement.WithNoise(Noise.Unknown)));
    }

    private static IntegrationChoice Check(Model model) => IntegrationCheck.Run(model, new Recording(new Series(600, 1), model.TimeStep));
}
