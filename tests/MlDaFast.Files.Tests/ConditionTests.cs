namespace MlDaFast.Files.Tests;

public sealed class ConditionTests
{
    [Theory]
    [InlineData("(x > y) + 2*(x >= 3) + 4*(x < 3) + 8*(y <= -2) + 16*(x == 3) + 32*(x != 3)", 27)]
    [InlineData("x > 0 and y > 0 or x + y == 1", 1)]
    [InlineData("x > 0 AND (y > 0 || x ≠ 3)", 0)]
    [InlineData("(0 < x < 2) + 2*(y < 0 <= x)", 2)]
    [InlineData("if(y > 0, sqrt(y), 7) + if(y < 0, 1, 1/0)", 8)]
    [InlineData("y > 0 and log(y) > 1", 0)]
    [InlineData("sign(y) + 2*sign(x) + sign(x - 3)", 1)]
    [InlineData("floor(x/2) + 10*floor(y/3) + floor(y)", -11)]
    [InlineData("mod(y, 3) + 10*mod(x, -2)", -9)]
    [InlineData("clamp(x, 0, 1) + 10*clamp(y, 0, 1)", 1)]
    [InlineData("asin(x/6) + acos(x/6) + atan(x/3) + atan2(y, 0)", Math.PI / 4)]
    [InlineData("cosh(y)^2 - sinh(y)^2 + log10(x + 997)", 4)]
    public void Conditions_and_functions_mean_what_they_say(string text, double expected)
    {
        Dynamics dynamics = Create(text);
        Assert.All([Backend.Reference, Backend.Simd], backend => Assert.Equal(expected, RateOf(dynamics, backend)(3, -2), 1e-13));
    }

    [Fact]
    public void Names_that_are_now_words_of_the_language_stay_names()
    {
        const string Equations = "x = 'sign*sign(and) + if - or + value*t + (and and or)', "
            + "sign = 0, and = 0, if = 0, or = 0, value = 0, t = 0";
        Model model = Steps.Of($"dt = 1\nstart = [0, 2, -3, 5, 7, 11, 13]\nequations = {{ {Equations} }}").Model;
        Assert.Equal(-2 + 5 - 7 + 11 * 13 + 1, Steps.After(model, 1)[0], 1e-12);
    }

    [Fact]
    public void The_sine_of_a_late_time_is_accurate()
    {
        Func<double, double, double> sine = RateOf(Create("sin(x)"), Backend.Simd);
        Assert.All([1.7e9, -3.3e7], time => Assert.Equal(Math.Sin(time), sine(time, 0), 1e-15 * Math.Abs(time)));
        Assert.InRange(sine(1e300, 0), -1, 1);
    }

    [Fact]
    public void Random_formulas_of_every_operation_agree_with_their_trees_and_mutated_ones_are_refused_with_a_place()
    {
        const string Alphabet = "xt<>=!&|(), and or if 0.≤";
        var random = new Random(11);
        int compared = 0;
        for (int trial = 0; trial < 400; trial++)
        {
            string text = RandomExpressions.OfAnything(random, 3, ["x", "y", "0.7", "2"]);
            Dynamics dynamics = Create(text);
            Func<double, double, double> tree = RateOf(dynamics, Backend.Reference);
            double expected = tree(0.613, 1.371);
            bool isCalm = Array.TrueForAll([1e-11, -1e-11], nudge => Math.Abs(tree(0.613 + nudge, 1.371 - nudge) - expected) < 5e-8);
            if (isCalm && Math.Abs(expected) < 1e6)
            {
                Assert.True(Math.Abs(RateOf(dynamics, Backend.Simd)(0.613, 1.371) - expected) < 1e-7, text);
                compared++;
            }

            string mutated = text.Insert(random.Next(text.Length), Alphabet.Substring(random.Next(Alphabet.Length - 3), random.Next(1, 4)));
            if (Record.Exception(() => Create(mutated).OwnTerms) is { } refusal)
                Assert.Contains("at position", Assert.IsType<InvalidDataException>(refusal).Message);
        }

        Assert.True(compared > 250);
    }

    private static Dynamics Create(string text) => Steps.Of($"dt = 1\nstart = 0\nequations = {{ x = '{text}', y = 0 }}").Model.Dynamics!;

    private static Func<double, double, double> RateOf(Dynamics dynamics, Backend backend)
    {
        PlainRates rates = MemberRates.Plain(dynamics.CreateRates(backend), 3, 2);
        var results = new double[2];
        return (x, y) =>
        {
            rates([x, y, 0], results);
            return results[0];
        };
    }
}
