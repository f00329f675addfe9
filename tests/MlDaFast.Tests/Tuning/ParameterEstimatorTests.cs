namespace MlDaFast.Tests.Tuning;

public sealed class ParameterEstimatorTests
{
    private static readonly Twin s_twin = Twin.Lorenz63(4000, 0);

    [Fact]
    [Trait("Category", "Slow")]
    public void Two_parameters_are_found_and_their_errors_are_as_large_as_stated()
    {
        List<double> standardised = [];
        for (int seed = 0; seed < 12; seed++)
        {
            Series readings = Simulation.Run(new Lorenz63(), s_twin.Sensors, 4000, seed).Readings;
            ParameterEstimate[] estimates =
                ParameterEstimator.Estimate(values => new Lorenz63(a: values[0], b: values[1]), [11, 30.8], s_twin.Sensors, readings);
            foreach ((ParameterEstimate estimate, double truth) in estimates.Zip([10.0, 28.0]))
            {
                Assert.Equal(truth, estimate.Value, 0.1);
                standardised.Add((estimate.Value - truth) / estimate.Deviation);
            }
        }

        Assert.InRange(Math.Sqrt(standardised.Average(error => error * error)), 0.5, 2);
    }

    [Fact]
    public void A_parameter_with_no_effect_keeps_its_guess_and_has_no_certainty()
    {
        ParameterEstimate[] estimates =
            ParameterEstimator.Estimate(values => new Lorenz63(b: values[0]), [30.8, 7], s_twin.Sensors, s_twin.Readings);
        Assert.Equal(28, estimates[0].Value, 0.05);
        Assert.Equal(new(7, double.PositiveInfinity), estimates[1]);
    }

    [Fact]
    public void Bad_arguments_are_refused() => Check.Refused(
        ("number of parameters", () => ParameterEstimator.Estimate(_ => s_twin.Model, [], s_twin.Sensors, s_twin.Readings)),
        ("too few rows", () => ParameterEstimator.Estimate(_ => s_twin.Model, [1], s_twin.Sensors, s_twin.Readings.Slice(0, 19))));
}
