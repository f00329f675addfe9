namespace MlDaFast.Files.Tests;

public sealed class ExpressionTests
{
    private static readonly string[] s_functions = ["sin", "cos", "tan", "exp", "log", "sqrt", "abs", "tanh"];

    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^3^2", 512)]
    [InlineData("2^-1", 0.5)]
    [InlineData("x**2 * 2", 18)]
    [InlineData("x - y - 1", 4)]
    [InlineData("12 / x / 2", 2)]
    [InlineData("1 + 2 * x", 7)]
    [InlineData("-(x - -y) * -2", 2)]
    [InlineData("min(x, y, 7) + max(x, 4)", 2)]
    [InlineData("cos(pi * x)", -1)]
    [InlineData("1.5d1 + .5 + 2E-1", 15.7)]
    [InlineData("x − 2 × y", 7)]
    [InlineData("y^3 + y^-2 + y^0", -6.75)]
    [InlineData("(x + 1)^0.5 + (x + 1)^1.5", 10)]
    public void Expressions_mean_what_they_do_in_mathematics(string text, double expected)
    {
        Assert.Equal(expected, Parse(text).Evaluate([3, -2]), 1e-14);
        Assert.Equal(expected, RunTape(text, [3], [-2])[0], 1e-14);
    }

    [Theory]
    [InlineData("x + * y", "position 5")]
    [InlineData("(x + y", "position 7, expected ')'")]
    [InlineData("2 x", "Write a product with *")]
    [InlineData("0,5 * x", "Write decimals with a point")]
    [InlineData("x + yy", "position 5, unknown name 'yy'. The nearest name is 'y'")]
    [InlineData("erf(x)", "unknown function 'erf'")]
    [InlineData("sin x", "needs brackets")]
    [InlineData("sin(x, y)", "takes one argument")]
    [InlineData("min(x)", "two or more")]
    [InlineData("1.2.3", "not a finite number")]
    [InlineData("x = y", "==")]
    [InlineData("if(x > 0, 1)", "if(condition, a, b)")]
    [InlineData("0 < (x < y) < 1", "Join them with 'and'")]
    [InlineData("", "the expression ends")]
    public void A_bad_expression_is_explained(string text, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<FormatException>(() => Parse(text)).Message);

    [Theory]
    [InlineData("(")]
    [InlineData("-")]
    [InlineData("x^")]
    [InlineData("sin(")]
    public void Deep_nesting_is_refused(string opening) =>
        Assert.Contains(
            "nested more than", Assert.Throws<FormatException>(() => Parse(string.Concat(Enumerable.Repeat(opening, 200_000)))).Message);

    [Fact]
    [Trait("Category", "Slow")]
    public void A_long_sum_is_not_deep_until_it_passes_the_length_limit()
    {
        Assert.Equal(100_000, RunTape(string.Join('+', Enumerable.Repeat("x", 100_000)), [1], [0])[0]);
        Assert.Contains("limit", Assert.Throws<FormatException>(() => Parse(string.Join('+', Enumerable.Repeat("x", 600_000)))).Message);
    }

    [Theory]
    [InlineData("sin(x)", 30)]
    [InlineData("cos(x)", 30)]
    [InlineData("sin(x)", 3e5)]
    [InlineData("cos(x)", 3e5)]
    [InlineData("exp(x)", 760)]
    [InlineData("tanh(x)", 1e-6)]
    [InlineData("tanh(x)", 30)]
    [InlineData("log(x)", 1e3)]
    public void Vector_functions_are_accurate(string text, double range)
    {
        var random = new Random(1);
        double[] special = [0, double.NaN, double.PositiveInfinity, double.NegativeInfinity, Math.PI];
        double[] x = [.. special, .. Enumerable.Range(0, 2000).Select(_ => range * (2 * random.NextDouble() - 1))];
        double[] actual = RunTape(text, x, x);
        for (int i = 0; i < x.Length; i++)
        {
            double expected = Parse(text).Evaluate([x[i], 0]);
            Assert.True(
                expected.Equals(actual[i]) || Math.Abs(actual[i] - expected) <= 2e-15 * Math.Abs(expected),
                $"{text} at {x[i]}: {actual[i]}, not {expected}");
        }
    }

    [Fact]
    public void No_member_depends_on_its_neighbours()
    {
        const string Text = "sin(x) + cos(x) + exp(x) + log(x) + tanh(x) + min(x, 1)";
        Assert.Equal(RunTape(Text, [0.3], [0])[0], RunTape(Text, [0.3, 1e9, double.NaN, -800], [0, 0, 0, 0])[0]);
    }

    [Fact]
    public void The_tape_agrees_with_the_tree_on_random_expressions()
    {
        var random = new Random(2);
        int compared = 0;
        for (int trial = 0; trial < 400; trial++)
        {
            string text = RandomExpression(random, 4);
            double[] x = [.. Enumerable.Range(0, random.Next(1, 36)).Select(_ => 0.5 + random.NextDouble())];
            double[] y = [.. x.Select(_ => 0.5 + random.NextDouble())];
            double[] actual = RunTape(text, x, y);
            Expression tree = Parse(text);
            for (int i = 0; i < x.Length; i++)
            {
                double expected = tree.Evaluate([x[i], y[i]]), nudged = tree.Evaluate([x[i] * (1 + 1e-12), y[i] * (1 - 1e-12)]);
                if (double.IsFinite(expected) && Math.Abs(nudged - expected) < 1e-8)
                {
                    Assert.True(Math.Abs(actual[i] - expected) <= 1e-7 * (1 + Math.Abs(expected)), $"{text}: {actual[i]}, not {expected}");
                    compared++;
                }
            }
        }

        Assert.True(compared > 4000);
    }

    [Fact]
    public void Random_equations_step_as_the_reference_does()
    {
        var random = new Random(6);
        int compared = 0;
        for (int trial = 0; trial < 300; trial++)
        {
            string rates = $"x = '{RandomExpression(random, 3)} - s'\ny = '{RandomExpression(random, 3)} + s / 4 * y'";
            string text = $"[model]\ndt = 1e-3\nstart = 1\nlet.s = '{RandomExpression(random, 2)}'\n[model.equations]\n{rates}";
            Model model = Problem.Parse(text + Problems.MeasureX).Model;
            int members = random.Next(1, 36);
            var actual = new Ensemble(2, members);
            var expected = new Ensemble(2, members);
            double[] start = [0.6, 1.3];
            actual.Fill(start);
            expected.Fill(start);
            model.CreateStepper(members).Step(actual);
            model.CreateStepper(members, Backend.Reference).Step(expected);
            if (!(Math.Abs(expected[0][0] - start[0]) + Math.Abs(expected[1][0] - start[1]) < 0.05))
                continue;
            Assert.True(Math.Abs(actual[0][^1] - expected[0][^1]) + Math.Abs(actual[1][^1] - expected[1][^1]) < 1e-11, text);
            compared++;
        }

        Assert.True(compared > 200);
    }

    [Fact]
    public void A_mutated_expression_is_compiled_or_refused_with_its_position()
    {
        const string Alphabet = "xy01.9e+-*/^(), pimax\0é\ud800";
        var random = new Random(3);
        for (int trial = 0; trial < 1500; trial++)
        {
            List<char> text = [.. RandomExpression(random, 3)];
            for (int edit = random.Next(1, 4); edit > 0; edit--)
            {
                text.Insert(random.Next(text.Count + 1), Alphabet[random.Next(Alphabet.Length)]);
                text.RemoveRange(random.Next(text.Count), random.Next(2));
            }

            if (Record.Exception(() => RunTape(string.Concat(text), [1], [2])) is { } refusal)
                Assert.StartsWith("at position", Assert.IsType<FormatException>(refusal).Message);
        }
    }

    private static string RandomExpression(Random random, int depth) => (depth == 0 ? random.Next(3) : random.Next(2, 12)) switch
    {
        0 => "x",
        1 => "y",
        2 => ((string[])["1", "2", "0.7", "x", "y"])[random.Next(5)],
        3 => $"-{RandomExpression(random, depth - 1)}",
        4 => $"{s_functions[random.Next(s_functions.Length)]}({RandomExpression(random, depth - 1)})",
        5 => $"{(random.Next(2) == 0 ? "min" : "max")}({RandomExpression(random, depth - 1)}, {RandomExpression(random, depth - 1)})",
        6 => $"({RandomExpression(random, depth - 1)})^{random.Next(-2, 6)}",
        _ => $"({RandomExpression(random, depth - 1)} {"+-*+-*/"[random.Next(7)]} {RandomExpression(random, depth - 1)})",
    };

    private static Scope CreateScope()
    {
        var scope = new Scope();
        scope.Declare("x", "a variable");
        scope.Declare("y", "a variable");
        return scope;
    }

    private static Expression Parse(string text) => ExpressionParser.Parse(text, CreateScope());

    private static double[] RunTape(string text, double[] x, double[] y)
    {
        var measure = new ExpressionOperator([-1], [Parse(text)], new(CreateScope(), 2, []));
        var states = new Ensemble(2, x.Length);
        var predicted = new Ensemble(1, x.Length);
        x.CopyTo(states[0]);
        y.CopyTo(states[1]);
        measure.Apply(states, null, predicted, new AlignedBuffer(measure.WorkspaceLength(2)).Span);
        return predicted[0].ToArray();
    }
}
