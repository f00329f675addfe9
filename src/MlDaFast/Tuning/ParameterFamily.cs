namespace MlDaFast;

/// <summary>A user's model for any values of its parameters. Its numbers are changes relative to the guess, so that units do not matter.</summary>
internal sealed class ParameterFamily(Func<double[], Model> create, double[] guess) : IModelFamily
{
    public double Unit(int index) => guess[index] == 0 ? 1 : Math.Abs(guess[index]);

    public double[] Values(double[] changes) => [.. changes.Select((change, index) => guess[index] + change * Unit(index))];

    public Model Create(double[] values) => create(Values(values));

    public Stepper CreateNudgedStepper(double[] values, double nudge, Backend backend)
    {
        Model Nudged(int nudged) => Create([.. values.Select((value, index) => index == nudged ? value + nudge : value)]);
        return new ModelPerMember([.. Enumerable.Range(-1, values.Length + 1).Select(Nudged)], backend);
    }

    private sealed class ModelPerMember(Model[] models, Backend backend) : Stepper(models[0], models.Length)
    {
        private readonly Stepper[] _steppers = [.. models.Select(model => model.CreateStepper(1, backend))];
        private readonly Ensemble _state = new(models[0].Dimension, 1);
        private readonly Ensemble? _inputs = models[0].InputCount > 0 ? new(models[0].InputCount, 1) : null;

        protected override void StepCore(Ensemble states, Ensemble? inputs)
        {
            for (int member = 0; member < Members; member++)
            {
                CopyMember(states, member, _state, 0);
                if (_inputs is not null)
                    CopyMember(inputs!, member, _inputs, 0);
                _steppers[member].Step(_state, _inputs);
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
