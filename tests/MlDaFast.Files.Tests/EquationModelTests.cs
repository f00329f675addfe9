namespace MlDaFast.Files.Tests;

public sealed class EquationModelTests
{
    private const string Tangled = """
        [model]
        dt = 0.1
        substeps = 3
        inputs = ["u"]
        parameters = { k = 0.4 }
        start = 0.5
        [model.let]
        r = "x^2 + y^2"
        drag = "k * sqrt(r)"
        unused = "log(x)"
        [model.equations]
        x = "y"
        y = "-x - drag * y + u"
        clock = 1
        same = "-x - drag * y + u"
        fed = "u"
        """ + Problems.MeasureX;

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(15)]
    [InlineData(17)]
    [InlineData(41)]
    public void The_tape_steps_as_the_reference_does(int members)
    {
        Model model = Problem.Parse(Tangled).Model;
        AssertSameSteps(model.CreateStepper(members), model.CreateStepper(members, Backend.Reference));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(15)]
    [InlineData(24)]
    [InlineData(41)]
    public void Lorenz_63_as_equations_is_the_built_in_model(int members) =>
        AssertSameSteps(Problem.Parse(Problems.Equations).Model.CreateStepper(members), new Lorenz63().CreateStepper(members));

    [Fact]
    public void Quadratic_equations_leave_nothing_to_interpret()
    {
        RateSums sums = ((EquationModel)Problem.Parse(Problems.Equations).Model).Dynamics.Sums;
        Assert.Equal((7, 0), (sums.Terms.Length, sums.Tape.Instructions.Length));
    }

    [Fact]
    public void Sums_that_share_sums_are_not_written_out()
    {
        string lets = string.Concat(Enumerable.Range(0, 60).Select(level => $"s{level + 1} = '0.5 * (s{level} + s{level})'\n"));
        string text = $"[model]\ndt = 0.01\nstart = 1\nequations.x = '-s60'\n[model.let]\ns0 = 'x'\n{lets}{Problems.MeasureX}";
        Model model = Problem.Parse(text).Model;
        AssertSameSteps(model.CreateStepper(3), model.CreateStepper(3, Backend.Reference));
    }

    [Fact]
    public void Halving_the_step_divides_the_error_by_sixteen()
    {
        static double Error(int substeps)
        {
            Model model = Steps.Of($"dt = 1\nsubsteps = {substeps}\nstart = 1\nequations.x = '-x'").Model;
            return Steps.After(model, 1)[0] - Math.Exp(-1);
        }

        Assert.InRange(Error(16) / Error(32), 15.5, 17);
    }

    [Fact]
    public void A_step_and_a_measurement_allocate_nothing()
    {
        Problem problem = Problem.Parse($"{Tangled}[[measure]]\ncolumn = 'p'\nequals = 'exp(r) + tanh(x) + log(r) + max(x, y)'\nnoise = 1");
        Stepper stepper = problem.Model.CreateStepper(20);
        Ensemble states = Draw(5, 20);
        Ensemble inputs = Draw(1, 20);
        var predicted = new Ensemble(2, 20);
        var workspace = new AlignedBuffer(problem.Measurement.Operator.WorkspaceLength(5));
        long allocated = 0;
        for (int run = 0; run < 2; run++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            stepper.Step(states, inputs);
            problem.Measurement.Operator.Apply(states, null, predicted, workspace.Span);
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
    }

    private static Ensemble Draw(int variables, int members)
    {
        var ensemble = new Ensemble(variables, members);
        var random = new Random(4);
        ensemble.Padded.Fill(double.NaN);
        for (int variable = 0; variable < variables; variable++)
        {
            foreach (ref double value in ensemble[variable])
                value = 2 * random.NextDouble() - 1;
        }

        return ensemble;
    }

    private static void AssertSameSteps(Stepper fast, Stepper plain)
    {
        Ensemble actual = Draw(fast.Model.Dimension, fast.Members);
        Ensemble expected = Draw(fast.Model.Dimension, fast.Members);
        Ensemble inputs = Draw(1, fast.Members);
        for (int step = 0; step < 20; step++)
        {
            fast.Step(actual, inputs);
            plain.Step(expected, inputs);
        }

        for (int variable = 0; variable < actual.Variables; variable++)
            Assert.Equal(expected[variable].ToArray(), actual[variable].ToArray(), (first, second) => Math.Abs(first - second) < 1e-12);
    }
}
