namespace MlDaFast;

/// <summary>Models that differ in a few numbers, which <see cref="ForecastFit"/> can estimate.</summary>
internal interface IModelFamily
{
    Model Create(double[] values);

    /// <summary>A stepper whose member 0 has these values, and whose member k + 1 has value k nudged.</summary>
    Stepper CreateNudgedStepper(double[] values, double nudge, Backend backend);
}

/// <summary>A model with each polynomial correction of one basis.</summary>
internal sealed class PolynomialFamily(PolynomialBasis basis) : IModelFamily
{
    public Model Create(double[] values) => new PolynomialModel(basis, values);

    public Stepper CreateNudgedStepper(double[] values, double nudge, Backend backend)
    {
        var stepper = new PolynomialStepper(new PolynomialModel(basis, values), values.Length + 1, backend);
        for (int index = 0; index < values.Length; index++)
            stepper.Weights[index][index + 1] += nudge;
        return stepper;
    }
}
