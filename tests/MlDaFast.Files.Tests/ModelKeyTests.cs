namespace MlDaFast.Files.Tests;

public sealed class ModelKeyTests
{
    private const string Text = """
        [model]
        dt = 0.1
        hold = "linear"
        inputs = ["u"]
        parameters = { k = 0.5, bias = 0, gain = 0.1 }
        estimate = ["k", "bias"]
        bounds = { S = [0, inf], k = ["1/10", 2] }
        periodic = { "θ" = "2*pi" }
        start_spread = { S = 0, "θ" = 0.5 }
        start = { S = 1, "θ" = 0 }
        let.flow = "k*S"
        equations = { S = "u - flow", "θ" = "S > 0.5" }
        [[measure]]
        column = 'heading "true"'
        equals = "θ*180/pi + bias"
        [[measure]]
        column = "outflow"
        equals = "flow"
        over = "mean"
        noise = "gain*sqrt(value)"
        [[measure]]
        variables = "all"
        [filter.model]
        parameters = { k = 0.7 }
        """;

    [Fact]
    public void Traits_hold_and_unknowns_are_read()
    {
        Problem problem = Problem.Parse(Text);
        Assert.Equal(new VariableTraits { Lowest = 0, StartSpread = 0 }, problem.Model.TraitsOf(0));
        Assert.Equal(new VariableTraits { Period = Math.Tau, StartSpread = 0.5 }, problem.FilterModel!.TraitsOf(1));
        Assert.Equal([new("k", 0.5, 0.1, 2), new UnknownParameter("bias", 0)], problem.Family.Parameters);
        Assert.Equal(InputHold.Linear, problem.FilterModel.Hold);
        Assert.Equal(360, problem.Measurement.PeriodOf(0, problem.Model)!.Value, 1e-9);
        Assert.Equal([false, true, false, false], Enumerable.Range(0, 4).Select(problem.Measurement.Noise.IsKnown));
        Assert.Equal(0.3, problem.Measurement.Noise.DeviationAt(1, 9), 1e-15);
        Assert.Null(Problem.Parse(Text, "measure.0.equals=sin(θ)").Measurement.PeriodOf(0, problem.Model));
    }

    [Theory]
    [InlineData("", "rk4", 1, false)]
    [InlineData("model.substeps=3", "rk4", 3, true)]
    [InlineData("model.integrator=Stiff", "stiff", 1, false)]
    public void An_integrator_is_given_once_its_substeps_are(string assignment, string kind, int substeps, bool isGiven)
    {
        Integrator integrator = Problem.Parse(Text, assignment.Length > 0 ? [assignment] : []).Model.Integrator!;
        Assert.Equal((kind, substeps, isGiven), (integrator.KindName, integrator.Substeps, integrator.IsGiven));
    }

    [Theory]
    [InlineData("model.bounds.s=[0, 1]", "The nearest one is 'S'")]
    [InlineData("model.bounds.S=0", "must be [lowest, highest]")]
    [InlineData("model.bounds.S=[1, 0]", "the first below the second")]
    [InlineData("model.bounds.S=[2, Inf]", "puts 'S' outside its bounds")]
    [InlineData("model.bounds.k=[1, 2]", "leaves out the guess")]
    [InlineData("model.bounds.θ=[0, 7]", "cannot have bounds")]
    [InlineData("model.periodic.S=true", "must give the period")]
    [InlineData("model.start_spread.S=-1", "zero or above")]
    [InlineData("model.hold=spline", "\"cubic\"")]
    [InlineData("model.equations.S=time", "The model time is called t")]
    [InlineData("measure.1.noise=k*value", "'k', which is estimated")]
    [InlineData("measure.1.noise=0*value", "above zero")]
    [InlineData("measure.1.over=total", "\"sum\"")]
    [InlineData("measure.2.covariance=[[1, 0], [0, 1]]", "must be a number here")]
    public void A_mistake_is_named(string assignment, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InvalidDataException>(() => Problem.Parse(Text, assignment)).Message);

    [Theory]
    [InlineData("integrator = 'stiff'")]
    [InlineData("[[measure]]\nvariables = ['u0']\nover = 'sum'")]
    public void A_model_that_takes_its_own_steps_refuses_what_needs_equations(string addition)
    {
        string text = $"[model]\nbuiltin = 'ks'\n{addition}\n[[measure]]\nvariables = ['u1']";
        Assert.Contains("takes its own steps", Assert.Throws<InvalidDataException>(() => Problem.Parse(text)).Message);
    }

    [Fact]
    public void Findings_and_terms_are_written_as_a_problem_that_reads_back()
    {
        Problem found = Problem.Parse(Text).WithFindings([0.25, -3], new(IntegratorKind.Stiff, 2), Noise.Independent(1, 2, 3, 4));
        string text = found.ToText(
            new LearntTerm { Variable = "θ", Expression = "-0.5*S + 2" }, new LearntTerm { Variable = "θ", Expression = "u" });
        Problem again = Problem.Parse(text);
        Assert.Empty(again.Estimated);
        Assert.Equal(found.Columns, again.Columns);
        Assert.Equal(found.Parameters, again.Parameters);
        Assert.Equal(new(IntegratorKind.Stiff, 2), again.Model.Integrator);
        Assert.Equal([1, 0.1, 3, 4], Enumerable.Range(0, 4).Select(again.Measurement.Noise.Deviation));
        Assert.Equal("(S > 0.5) - 0.5*S + 2 + u", again.Model.EquationOf(1));
        Assert.Equal(text, again.ToText());
        Assert.Throws<ArgumentException>(() => found.ToText(new LearntTerm { Variable = "z", Expression = "1" }));
    }

    [Fact]
    public void A_programs_own_model_takes_the_problems_names_and_bounds()
    {
        const string Hosted = "[model]\nvariables = ['x']\nstart = 1\ndt = 1\nparameters.a = 3\nbounds.x = [0, 5]" + Problems.MeasureX;
        Problem problem = Problem.Around(
            request => new StepFunctionModel((state, _) => state[0] *= request.Parameters["a"], [.. request.Start], request.TimeStep),
            Hosted);
        Assert.Equal([3], Steps.After(problem.Model, 1));
        Assert.Equal([5], Steps.After(problem.Model, 2));
        var refusal = Assert.Throws<InvalidDataException>(() => Problem.Around((ModelRequest _) => new Lorenz63(), Hosted));
        Assert.Contains("3 variables", refusal.Message);
    }

    [Fact]
    public void A_mutated_problem_is_refused_or_can_be_stepped_and_written()
    {
        var random = new Random(8);
        int accepted = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            int to = random.Next(Text.Length - 12);
            string mutated = Text.Remove(to, random.Next(5)).Insert(to, Text.Substring(random.Next(Text.Length - 12), random.Next(6)));
            Problem? problem = null;
            if (Record.Exception(() => problem = Problem.Parse(mutated)) is { } refusal)
            {
                Assert.True(refusal is InvalidDataException, $"{refusal}\n{mutated}");
                continue;
            }

            Assert.Equal(Steps.After(problem!.Model, 0.2), Steps.After(Problem.Parse(problem.ToText()).Model, 0.2));
            accepted++;
        }

        Assert.True(accepted > 50);
    }
}
