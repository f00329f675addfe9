namespace MlDaFast.Tests;

public class LyapunovExponentTests
{
    [Fact]
    [Trait("Category", "Slow")]
    public void Lorenz_63_has_its_published_exponent() => Assert.InRange(LyapunovExponent.Largest(new Lorenz63(), 400_000), 0.89, 0.92);

    [Fact]
    [Trait("Category", "Slow")]
    public void Kuramoto_Sivashinsky_is_weakly_chaotic() =>
        Assert.InRange(LyapunovExponent.Largest(new KuramotoSivashinsky(), 60_000), 0.062, 0.09);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e-9, 1e12)]
    public void The_Henon_map_has_its_published_exponent_in_any_units(double xUnit, double yUnit)
    {
        var henon = new StepFunctionModel(
            (state, _) =>
            {
                (double x, double y) = (state[0] / xUnit, state[1] / yUnit);
                (state[0], state[1]) = ((1 - 1.4 * x * x + y) * xUnit, 0.3 * x * yUnit);
            },
            [0, 0],
            timeStep: 1);
        Assert.Equal(0.419, LyapunovExponent.Largest(henon, 50_000), 0.01);
    }

    [Fact]
    public void A_driven_decay_has_its_slowest_rate()
    {
        var decay = new StepFunctionModel(
            (state, inputs) => (state[0], state[1]) = (0.5 * state[0], 0.9 * state[1] + inputs[0]), [1, 1], timeStep: 2, inputCount: 1);
        Assert.Equal(Math.Log(0.9) / 2, LyapunovExponent.Largest(decay, 2000, inputs: new Series(new double[] { 1, -2, 3 }, 1)), 1e-6);
    }

    [Fact]
    public void A_model_that_forgets_everything_has_no_finite_exponent() =>
        Assert.Equal(
            double.NegativeInfinity, LyapunovExponent.Largest(new StepFunctionModel((state, _) => state[0] = 1, [0], timeStep: 1), 100));

    [Fact]
    public void A_blow_up_is_an_error() =>
        Assert.Throws<NumericalException>(
            () => LyapunovExponent.Largest(new StepFunctionModel((state, _) => state[0] *= 10, [1], timeStep: 1)));
}
