namespace MlDaFast.Files.Tests;

public sealed class StiffTests
{
    internal const string Robertson = """
        dt = 0.4
        start = [1, 0, 0]
        equations = { x = "-0.04*x + 1e4*y*z", y = "0.04*x - 1e4*y*z - 3e7*y^2", z = "3e7*y^2" }
        """;

    private const string Hires = """
        dt = "321.8122/100"
        start = [1, 0, 0, 0, 0, 0, 0, 0.0057]
        [model.equations]
        x = "-1.71*x + 0.43*b + 8.32*c + 0.0007"
        b = "1.71*x - 8.75*b"
        c = "-10.03*c + 0.43*d + 0.035*e"
        d = "8.32*b + 1.71*c - 1.12*d"
        e = "-1.745*e + 0.43*f + 0.43*g"
        f = "-280*f*h + 0.69*d + 1.71*e - 0.43*f + 0.69*g"
        g = "280*f*h - 1.81*g"
        h = "-280*f*h + 1.81*g"
        """;

    /// <summary>The usual reference values at t = 40.</summary>
    [Theory]
    [InlineData(1, 1e-3, false)]
    [InlineData(40, 1e-6, false)]
    [InlineData(40, 1e-6, true)]
    public void Robertsons_reaction_reaches_its_known_solution(int substeps, double tolerance, bool isReference)
    {
        Model model = Steps.Of(Robertson).Model.WithIntegrator(new(IntegratorKind.Stiff, substeps));
        double[] state = Steps.After(model, 40, backend: isReference ? Backend.Reference : null);
        AssertRelative([0.7158270687, 9.185534764e-6, 0.2841637457], state, tolerance);
    }

    /// <summary>The reference solution of the Test Set for IVP Solvers.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Hires_reaches_its_published_solution(bool isReference)
    {
        Model model = Steps.Of(Hires).Model.WithIntegrator(new(IntegratorKind.Stiff, 100));
        double[] published =
        [
            0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4, 0.1175651343283149e-2,
            0.2386356198831331e-2, 0.6238968252742796e-2, 0.2849998395185769e-2, 0.2850001604814231e-2,
        ];
        AssertRelative(published, Steps.After(model, 321.8122, backend: isReference ? Backend.Reference : null), 1e-5);
    }

    [Fact]
    public void Halving_the_step_divides_the_error_by_eight_even_with_time()
    {
        Model model = Steps.Of("dt = 1\nstart = 1\nequations.x = '-2*t*x^2'").Model;
        double Error(int substeps) => Steps.After(model.WithIntegrator(new(IntegratorKind.Stiff, substeps)), 1)[0] - 0.5;
        Assert.InRange(Error(128) / Error(256), 7, 9);
    }

    [Fact]
    public void A_very_fast_part_is_damped_in_one_step() =>
        Assert.Equal(1, Steps.After(Steps.Of("dt = 1\nstart = 5\nintegrator = 'stiff'\nequations.x = '1e9*(1 - x)'").Model, 1)[0], 1e-7);

    [Fact]
    public void A_root_at_its_bound_stays_a_number()
    {
        Model model = Steps.Of("dt = 1\nstart = 0\nintegrator = 'stiff'\nbounds = [0, inf]\n"
            + "equations = { x = '-sqrt(x)', y = '1 - sqrt(y)' }").Model;
        Steps.AssertClose([0, 1], Steps.After(model, 60), 1e-9);
    }

    [Theory]
    [InlineData("sin(x*y) + cos(x)/y - tan(x)")]
    [InlineData("x^y + x^2.5 + sqrt(x + y) + exp(-x*y) + log(x) + log10(y)")]
    [InlineData("asin(x*y) + acos(x) + atan(x/y) + atan2(x, -y)")]
    [InlineData("sinh(x) * cosh(y) * tanh(x - y) + abs(x - y) + mod(7*x, y)")]
    [InlineData("min(x, y) + max(x^2, y) + clamp(x, 0, 1) + if(x < y, x*y, log(-x)) + sign(x) + floor(y) + sqrt(max(-x, 0))")]
    public void The_exact_Jacobian_is_that_of_differences(string text)
    {
        Dynamics dynamics = Steps.Of($"dt = 1\nstart = 0\nequations = {{ x = 'y', y = '{text}' }}").Model.Dynamics!;
        PlainRates rates = MemberRates.Plain(dynamics.CreateRates(Backend.Reference), 3, 2);
        double RateAt(double x, double y)
        {
            var results = new double[2];
            rates([x, y, 0], results);
            return results[1];
        }

        var slopes = new double[4];
        MemberRates.Plain(dynamics.CreateJacobian(Backend.Simd)!, 3, 4)([0.4, 0.75, 0], slopes);
        double alongX = (RateAt(0.4 + 1e-6, 0.75) - RateAt(0.4 - 1e-6, 0.75)) / 2e-6;
        double alongY = (RateAt(0.4, 0.75 + 1e-6) - RateAt(0.4, 0.75 - 1e-6)) / 2e-6;
        Steps.AssertClose([0, 1, alongX, alongY], slopes, 1e-8);
    }

    private static void AssertRelative(double[] expected, double[] actual, double tolerance) =>
        Assert.Equal(expected, actual, (first, second) => Math.Abs(first - second) <= tolerance * first);
}
