namespace MlDaFast;

/// <summary>
/// A field's model for any values of its parameters. Its numbers are changes relative to the guess, so that units do not matter.
/// </summary>
internal sealed class ParameterFamily(ModelFamily family) : IModelFamily
{
    public double Unit(int index) => family.Parameters[index].Guess == 0 ? 1 : Math.Abs(family.Parameters[index].Guess);

    public double[] Values(double[] changes) =>
    [
        .. family.Parameters.Select((parameter, index) =>
            Math.Clamp(parameter.Guess + changes[index] * Unit(index), parameter.Lowest, parameter.Highest)),
    ];

    public Model Create(double[] values) => family.CreateModel(Values(values));

    public Stepper CreateNudgedStepper(double[] values, double nudge, Backend backend)
    {
        Model Nudged(int nudged) => Create([.. values.Select((value, index) => index == nudged ? value + nudge : value)]);
        return new ModelPerMember([.. Enumerable.Range(-1, values.Length + 1).Select(Nudged)], backend);
    }

    private sealed class ModelPerMember(Model[] models, Backend backend) : Stepper(models[0], models.Length)
    {
        private readonly Stepper[] _steppers = [.. models.Select(model => model.CreateStepper(1, backend))];
        private readonly Ensemble _state = new(models[0].Dimension, 1);
        private readonly StepInterval _interval = new(models[0], 1);

        protected override void StepCore(Ensemble states, Ensemble? inputs) =>
            throw new InvalidOperationException("A family is stepped along a recording.");

        protected override void AdvanceCore(Ensemble states, StepInterval interval)
        {
            for (int member = 0; member < Members; member++)
            {
                CopyMember(states, member, _state, 0);
                CopyMember(interval.Values, member, _interval.Values, 0);
                _steppers[member].Advance(_state, _interval);
                CopyMember(_state, 0, states, member);
            }
        }

        private static void CopyMember(Ensemble source, int from, Ensemble destination, int to)
        {
            for (int variable = 0; variable < source.Variables; variable++)
                destination[variable][to] = source[variable][from];
        }
    }
}
