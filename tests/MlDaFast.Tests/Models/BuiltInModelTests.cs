using System.Text.Json;

namespace MlDaFast.Tests;

public class BuiltInModelTests
{
    public static TheoryData<string> Names => ["lorenz63", "lorenz96", "ks", "ks-odd", "two-scale", "ginzburg-landau"];

    [Theory]
    [InlineData("simd")]
    [InlineData("reference")]
    public void Steps_match_the_oracle(string backend)
    {
        for (int index = 0; index < 5; index++)
        {
            JsonElement golden = Golden.Case("steps", index);
            Model model = golden.GetProperty("model").GetString() switch
            {
                "lorenz63" => new Lorenz63(b: 28 * (1 + golden.Number("eps")), timeStep: golden.Number("dt")),
                "lorenz96" => new Lorenz96(40, golden.Number("forcing"), golden.Number("dt")),
                _ => new KuramotoSivashinsky(golden.Number("eps"), golden.Number("length"), golden.Integer("points"), golden.Number("dt")),
            };
            Ensemble states = golden.Members("start");
            Check.Close(golden.Members("after_one"), Stepped(model, states, Sample.Backend(backend)), 1e-12);
            Check.Close(golden.Members("after_all"), Stepped(model, states, Sample.Backend(backend), golden.Integer("steps")), 1e-9);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Fast_steps_match_the_reference_for_any_member_count(string name)
    {
        Model model = Create(name, substeps: 2);
        foreach (int members in (int[])[1, 3, 8, 13])
            MatchesReference(model, members);
    }

    [Fact]
    public void Every_small_grid_size_matches_the_reference()
    {
        for (int points = 4; points <= 40; points++)
        {
            MatchesReference(new KuramotoSivashinsky(0.1, points * 0.55, points), 1);
            MatchesReference(new Lorenz96(points), 1 + points % 2);
        }
    }

    [Theory]
    [InlineData(67)]
    [InlineData(122)]
    [InlineData(128)]
    [InlineData(134)]
    [InlineData(143)]
    [InlineData(210)]
    [InlineData(225)]
    [InlineData(256)]
    [InlineData(402)]
    [InlineData(1024)]
    public void Every_kind_of_transform_matches_the_reference(int points) =>
        MatchesReference(new KuramotoSivashinsky(0.1, points * 0.55, points), 1);

    [Theory]
    [InlineData(1281, 1)]
    [InlineData(2563, 1)]
    [InlineData(161, 7)]
    [InlineData(323, 20)]
    public void A_ring_of_several_tiles_matches_the_reference(int size, int members) => MatchesReference(new Lorenz96(size), members);

    [Fact]
    public void A_rectangle_of_several_tiles_matches_the_reference() => MatchesReference(new GinzburgLandau(5, 67), 2);

    [Theory]
    [MemberData(nameof(Names))]
    public void A_member_is_the_same_alone_and_beside_one_that_blows_up(string name)
    {
        Model model = Create(name);
        Ensemble crowd = Sample.Ensemble(model.Dimension, 11, seed: 2, deviation: 0.5), alone = new(model.Dimension, 1);
        crowd[0][8] = double.NaN;
        crowd[1][10] = 1e300;
        double[] expected = new double[model.Dimension], actual = new double[model.Dimension];
        crowd.GetMember(9, expected);
        alone.Fill(expected);

        Stepped(model, alone, Backend.Simd, 3).GetMember(0, expected);
        Stepped(model, crowd, Backend.Simd, 3).GetMember(9, actual);
        Assert.All(actual, value => Assert.True(double.IsFinite(value)));
        Assert.Equal(expected, actual);
    }

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Category", "Slow")]
    public void The_error_falls_with_the_fourth_power_of_the_step(string name)
    {
        Model model = Create(name);
        var start = new Ensemble(model.Dimension, 1);
        start.Fill(Start(model, 1));
        Ensemble exact = Stepped(Create(name, 1024), start, Backend.Simd);
        double Error(int substeps)
        {
            Ensemble stepped = Stepped(Create(name, substeps), start, Backend.Simd);
            return Enumerable.Range(0, model.Dimension).Max(i => Math.Abs(stepped[i][0] - exact[i][0]));
        }

        // The stiff modes of Kuramoto–Sivashinsky reach their order only at short steps.
        int coarse = model is KuramotoSivashinsky ? 64 : 4;
        Assert.InRange(Math.Log2(Error(coarse) / Error(2 * coarse)), 3.5, 4.5);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Threads_change_nothing()
    {
        Model[] models =
            [new Lorenz96(9001), new KuramotoSivashinsky(0, 280, 512), new TwoScaleLorenz96(substeps: 20), new GinzburgLandau(20, 101)];
        foreach (Model model in models)
        {
            Ensemble start = Sample.Ensemble(model.Dimension, 27, seed: 3, deviation: 0.2);
            Check.Close(Stepped(model, start, Backend.Simd, 2), Stepped(model, start, Backend.Simd.WithThreads(3), 2), 0);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Steps_do_not_allocate(string name)
    {
        foreach (Backend backend in (Backend[])[Backend.Simd, Backend.Reference])
        {
            Stepper stepper = Create(name).CreateStepper(3, backend);
            Ensemble states = Sample.Ensemble(stepper.Model.Dimension, 3, seed: 4, deviation: 0.1);
            Check.NoAllocation(() => stepper.Step(states), repeats: 3);
        }
    }

    [Theory]
    [InlineData("lorenz63", 10, 22)]
    [InlineData("lorenz96", 3.8, 4.9)]
    [InlineData("ks", 1, 1.8)]
    [InlineData("two-scale", 1.4, 3.2)]
    [InlineData("ginzburg-landau", 0.35, 0.7)]
    [Trait("Category", "Slow")]
    public void Starts_are_seeded_and_of_the_attractors_size(string name, double least, double most)
    {
        Model model = Create(name);
        Assert.Equal(Start(model, 1), Start(model, 1));
        Assert.NotEqual(Start(model, 1), Start(model, 2));
        double meanSquare = Enumerable.Range(0, 30).SelectMany(seed => Start(model, seed)).Average(value => value * value);
        Assert.InRange(Math.Sqrt(meanSquare), least, most);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_Kuramoto_Sivashinsky_start_has_zero_mean() => Assert.Equal(0, Start(new KuramotoSivashinsky(), 5).Average(), 1e-12);

    [Fact]
    [Trait("Category", "Slow")]
    public void The_default_Ginzburg_Landau_system_is_chaotic()
    {
        var model = new GinzburgLandau();
        var pair = new Ensemble(model.Dimension, 2);
        pair.Fill(Start(model, 1));
        pair[0][1] += 1e-9;
        pair = Stepped(model, pair, Backend.Simd, 800);
        Assert.InRange(Enumerable.Range(0, model.Dimension).Max(i => Math.Abs(pair[i][0] - pair[i][1])), 1e-5, 3);
    }

    [Fact]
    public void Uncoupled_slow_variables_follow_the_one_scale_model()
    {
        Ensemble both = Sample.Ensemble(6 * 4, 2, seed: 6, deviation: 0.1);
        Ensemble slow = Stepped(new Lorenz96(6, 10, substeps: 10), both.Slice(0, 6), Backend.Reference);
        Check.Close(slow, Stepped(new TwoScaleLorenz96(6, 3, coupling: 0), both, Backend.Simd).Slice(0, 6), 1e-13);
    }

    [Fact]
    public void A_start_that_blows_up_is_an_error() =>
        Assert.Contains("substeps", Assert.Throws<NumericalException>(() => Start(new Lorenz96(forcing: 500), 1)).Message);

    [Fact]
    public void Variables_have_their_documented_names()
    {
        Assert.Equal("z", new Lorenz63().VariableName(2));
        Assert.Equal("x39", new Lorenz96().VariableName(39));
        Assert.Equal("u7", new KuramotoSivashinsky().VariableName(7));
        Assert.Equal(["x35", "y0"], [new TwoScaleLorenz96().VariableName(35), new TwoScaleLorenz96().VariableName(36)]);
        Assert.Equal(["u3", "v3"], [new GinzburgLandau().VariableName(6), new GinzburgLandau().VariableName(7)]);
    }

    [Fact]
    public void Bad_arguments_are_named()
    {
        (string Name, Func<object> Create)[] cases =
        [
            ("b must", () => new Lorenz63(b: double.NaN)),
            ("timeStep", () => new Lorenz63(timeStep: 0)),
            ("size", () => new Lorenz96(3)),
            ("substeps", () => new Lorenz96(substeps: 0)),
            ("members", () => new Lorenz96().CreateStepper(0)),
            ("members", () => new KuramotoSivashinsky().CreateStepper(-1)),
            ("points", () => new KuramotoSivashinsky(points: 0)),
            ("length", () => new KuramotoSivashinsky(length: -1)),
            ("fastPerSlow", () => new TwoScaleLorenz96(fastPerSlow: 0)),
            ("height", () => new GinzburgLandau(height: 2)),
        ];
        Assert.All(cases, bad => Assert.Contains(bad.Name, Assert.Throws<ArgumentException>(bad.Create).Message));
    }

    private static Model Create(string name, int substeps = 1) => name switch
    {
        "lorenz63" => new Lorenz63(substeps: substeps),
        "lorenz96" => new Lorenz96(substeps: substeps),
        "ks" => new KuramotoSivashinsky(substeps: substeps),
        "ks-odd" => new KuramotoSivashinsky(points: 49, substeps: substeps),
        "two-scale" => new TwoScaleLorenz96(5, 3, timeStep: 0.005, substeps: substeps),
        _ => new GinzburgLandau(9, 7, spacing: 1.5, substeps: substeps),
    };

    private static double[] Start(Model model, long seed)
    {
        var state = new double[model.Dimension];
        model.GetStart(state, seed);
        return state;
    }

    private static void MatchesReference(Model model, int members)
    {
        Ensemble start = Sample.Ensemble(model.Dimension, members, seed: model.Dimension);
        Check.Close(Stepped(model, start, Backend.Reference), Stepped(model, start, Backend.Simd), 1e-11);
    }

    private static Ensemble Stepped(Model model, Ensemble start, Backend backend, int steps = 1)
    {
        Ensemble states = start.Copy();
        Stepper stepper = model.CreateStepper(states.Members, backend);
        for (int step = 0; step < steps; step++)
            stepper.Step(states);
        return states;
    }
}
