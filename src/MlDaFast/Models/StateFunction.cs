namespace MlDaFast;

/// <summary>Writes some functions of a state, the known inputs and the model time. Several threads may call it at once.</summary>
public delegate void StateFunction(ReadOnlySpan<double> state, ReadOnlySpan<double> inputs, double time, Span<double> values);

/// <summary>A <see cref="StateFunction"/> of a model's sources, evaluated member by member.</summary>
internal sealed class FunctionDynamics(StateFunction function, Model model, int count) : Dynamics
{
    public override Rates CreateRates(Backend backend) => new MemberRates(
        model.Dimension + model.InputCount + 1,
        count,
        (sources, results) => function(sources[..model.Dimension], sources[model.Dimension..^1], sources[^1], results));
}
