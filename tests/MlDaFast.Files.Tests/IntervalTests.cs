namespace MlDaFast.Files.Tests;

public sealed class IntervalTests
{
    private const string Forced = """
        dt = 0.1
        substeps = 2
        hold = "cubic"
        inputs = ["u", "w"]
        parameters = { k = 0.4, g = 2 }
        estimate = ["g", "k"]
        bounds = { level = [0, inf], x = [-0.05, 0.12] }
        start = { x = 0, y = 0.5, level = 0.001 }
        equations = { x = "y", y = "-x - k*y + g*u + cos(3*t)", level = "w - 0.6 - 0.1*level" }
        [[measure]]
        column = "total"
        equals = "x*u + k"
        over = "sum"
        noise = 1
        [[measure]]
        variables = ["y"]
        over = "mean"
        noise = 1
        [[measure]]
        column = "probe"
        equals = "g*y + w + t"
        """;

    public static IEnumerable<object[]> Cases =>
        from name in "forced plain lorenz63 lorenz96 ks lorenz96-two-scale ginzburg-landau summed stiff stiff-code".Split(' ')
        from members in (int[])[1, 7, 9, 19]
        select new object[] { name, members };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Uneven_intervals_are_stepped_as_the_reference_does_and_each_member_as_if_alone(string name, int members)
    {
        Model model = Create(name);
        Ensemble start = Steps.Scatter(model, members);
        Ensemble fast = Steps.Scatter(model, members);
        Ensemble plain = Steps.Scatter(model, members);
        model.CreateStepper(members).Advance(fast, Steps.Uneven(model, members));
        model.CreateStepper(members, Backend.Reference).Advance(plain, Steps.Uneven(model, members));
        Stepper alone = model.CreateStepper(1);
        var one = new Ensemble(model.Dimension, 1);
        for (int member = 0; member < members; member++)
        {
            one.Fill(Steps.Member(start, member));
            alone.Advance(one, Steps.Uneven(model, 1, member));
            Steps.AssertClose(Steps.Member(plain, member), Steps.Member(fast, member), name is "stiff" or "stiff-code" ? 1e-6 : 1e-9);
            Assert.Equal(Steps.Member(one, 0), Steps.Member(fast, member));
        }
    }

    [Theory]
    [InlineData("forced")]
    [InlineData("plain")]
    [InlineData("lorenz63")]
    [InlineData("summed")]
    [InlineData("stiff")]
    [InlineData("stiff-code")]
    public void An_uneven_step_allocates_nothing(string name)
    {
        Model model = Create(name);
        Ensemble states = Steps.Scatter(model, 11);
        StepInterval[] intervals = [Steps.Uneven(model, 11), Steps.Uneven(model, 11, 3)];
        model.CreateStepper(11).Advance(states, intervals[0]);
        Stepper stepper = model.CreateStepper(11);
        long before = GC.GetAllocatedBytesForCurrentThread();
        stepper.Advance(states, intervals[0]);
        stepper.Advance(states, intervals[1]);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void Time_is_the_models_own_unless_a_name_has_taken_it()
    {
        Model timed = Steps.Of("dt = 0.1\nstart = 0\nequations.x = 'cos(t)'").Model;
        Assert.Equal(Math.Sin(7.5) - Math.Sin(5), Steps.After(timed, 2.5, start: 5)[0], 1e-7);
        Assert.Throws<InvalidOperationException>(() => timed.CreateStepper(1).Step(new Ensemble(1, 1)));
        Assert.Equal([6, 3], Steps.After(Steps.Of("dt = 1\nstart = [0, 3]\nequations = { x = 't', t = 0 }").Model, 2, start: 50));
    }

    [Fact]
    public void A_switch_exactly_at_a_row_acts_on_whole_steps()
    {
        Model model = Steps.Of("dt = 0.1\nstart = 0\nequations.x = 'if(t >= 0.3, 1, 0) + if(t > 0.3, 1, 0)'").Model;
        Assert.Equal(0, Steps.After(model, 0.1, start: 0.2)[0]);
        Assert.Equal(0.2, Steps.After(model, 0.1, start: 0.3)[0], 1e-15);
    }

    [Theory]
    [InlineData("step", 8)]
    [InlineData("linear", 17.5)]
    [InlineData("cubic", 16.25)]
    public void The_hold_decides_the_integral_of_a_cubic_input(string hold, double expected)
    {
        Model model = Steps.Of($"dt = 1\nstart = 0\ninputs = ['u']\nhold = '{hold}'\nequations.x = 'u'").Model;
        var interval = new StepInterval(model, 1);
        interval.Fill(new Recording(new Series(6, 1), 1, new Series(new double[] { 0, 1, 8, 27, 64, 125 }, 1)), 3);
        var state = new Ensemble(1, 1);
        model.CreateStepper(1).Advance(state, interval);
        Assert.Equal(expected, state[0][0], 1e-9);
    }

    [Fact]
    public void A_tank_that_empties_rests_on_its_bound() =>
        Assert.Equal([0], Steps.After(Steps.Of("dt = 4\nstart = 0.01\nbounds.x = [0, inf]\nequations.x = '-sqrt(x)'").Model, 8));

    [Fact]
    public void Sensors_sum_and_average_over_the_interval()
    {
        const string Sensors = "[[measure]]\ncolumn = ['s']\nvariables = ['x']\nover = 'sum'\n"
            + "[[measure]]\ncolumn = 'm'\nequals = 'x^2'\nover = 'mean'";
        Problem problem = Steps.Of($"dt = 1\nstart = 0\nequations.x = 1\n{Sensors}");
        Steps.AssertClose([3, 4.5, 3], Steps.After(problem.Model, 3), 1e-14);
        Assert.Equal([0, 0, 0], Steps.After(problem.Model, 0));
        Assert.Equal(["x"], problem.Variables);
        Assert.Equal(
            [true, true, false], Enumerable.Range(0, 3).Select(reading => problem.Measurement.SpansInterval(reading, problem.Model)));
    }

    [Fact]
    public void Parameters_as_inputs_give_each_member_its_own_model_and_sensors()
    {
        ModelFamily family = Steps.Of(Forced, "model.hold=step").Family;
        (Model joint, Measurement jointSensors) = family.WithParametersAsInputs!();
        Assert.Equal(["u", "w", "g", "k"], Enumerable.Range(0, joint.InputCount).Select(joint.InputName));
        Ensemble start = Steps.Scatter(joint, 5);
        Ensemble states = Steps.Scatter(joint, 5);
        StepInterval interval = Steps.Uneven(joint, 5);
        foreach (int input in (int[])[2, 3])
            interval.Inputs![input].CopyTo(interval.EndInputs![input]);

        joint.CreateStepper(5).Advance(states, interval);
        Ensemble readings = new Sensor(jointSensors, joint.Dimension, 5).Predict(states, interval);
        for (int member = 0; member < 5; member++)
        {
            double[] values = Steps.Member(interval.Inputs!, member)[2..];
            Model model = family.CreateModel(values);
            var own = new StepInterval(model, 1);
            double[] all = Steps.Member(interval.Values, member);
            own.Values.Fill([.. all[..4], .. all[6..8]]);
            var state = new Ensemble(model.Dimension, 1);
            state.Fill(Steps.Member(start, member));
            model.CreateStepper(1).Advance(state, own);
            Ensemble reading = new Sensor(family.CreateMeasurement(values), model.Dimension, 1).Predict(state, own);
            Steps.AssertClose(Steps.Member(state, 0), Steps.Member(states, member), 1e-13);
            Steps.AssertClose(Steps.Member(reading, 0), Steps.Member(readings, member), 1e-13);
            Assert.Equal(values[0] * state[1][0] + all[7] + all[0] + all[1], reading[2][0], 1e-13);
        }
    }

    [Fact]
    public void Own_terms_add_up_to_the_rates_and_their_texts_can_be_read_again()
    {
        const string Rest = "dt = 1\nstart = 1\ninputs = ['u']\nparameters = { m = 3, a = 2 }\nlet.drag = 'v*abs(v)'\n";
        Model model = Steps.Of(Rest + "equations = { x = 'a*(v - x)', v = '(u - drag - -a*x)/m - (x > 0) - (sin(t) - 1)' }").Model;
        IReadOnlyList<OwnTerm> terms = model.Dynamics!.OwnTerms;
        Assert.Equal(["a*(v - x)", "u/m", "-drag/m", "a*x/m", "-(x > 0)", "-sin(t)", "1"], terms.Select(term => term.Text));
        Assert.Equal([[0, 1], [2], [1], [0], [0], [], []], terms.Select(term => term.Sources));

        double[] sources = [0.3, -0.7, 2, 1.1];
        var values = new double[terms.Count];
        var rates = new double[2];
        Rates each = model.Dynamics.CreateOwnTermRates([.. Enumerable.Range(0, terms.Count)], Backend.Simd);
        MemberRates.Plain(each, 4, terms.Count)(sources, values);
        MemberRates.Plain(model.Dynamics.CreateRates(Backend.Simd), 4, 2)(sources, rates);
        Steps.AssertClose(rates, [values[0], values[1..].Sum()], 1e-15);
        foreach ((int index, OwnTerm term) in terms.Index())
        {
            Model again = Steps.Of(Rest + $"equations = {{ x = '2*{term.Text}', v = 0 }}").Model;
            MemberRates.Plain(again.Dynamics!.CreateRates(Backend.Reference), 4, 2)(sources, rates);
            Assert.Equal(2 * values[index], rates[0], 1e-15);
        }
    }

    private static Model Create(string name) => name switch
    {
        "forced" => Steps.Of(Forced).Model,
        "plain" => Problem.Parse(Problems.Equations).Model,
        "summed" => Steps.Of("builtin = 'lorenz63'\n[[measure]]\ncolumn = 's'\nequals = 'y*t'\nover = 'mean'").Model,
        "stiff" => Steps.Of(Forced, "model.integrator=stiff").Model,
        "stiff-code" => new Lorenz96(5).WithIntegrator(new(IntegratorKind.Stiff, 1)),
        "ks" => new KuramotoSivashinsky(length: 12, points: 12, substeps: 2),
        "lorenz96-two-scale" => new TwoScaleLorenz96(4, 3),
        "ginzburg-landau" => new GinzburgLandau(3, 4),
        "lorenz96" => new Lorenz96(7),
        _ => new Lorenz63(),
    };
}
