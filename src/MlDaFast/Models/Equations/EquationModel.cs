namespace MlDaFast;

/// <summary>A user's differential equations.</summary>
internal sealed class EquationModel : UserModel
{
    private readonly Accumulator[] _accumulators;
    private EquationDynamics _dynamics;

    /// <param name="outline">The named variables and the known inputs.</param>
    /// <param name="binding">What the names stand for. Its varied parameters become further inputs.</param>
    /// <param name="rates">The rate of each named variable.</param>
    /// <param name="accumulators">The variables that follow those. A state that has any is no longer a field.</param>
    public EquationModel(ModelOutline outline, Binding binding, Expression[] rates, Accumulator[] accumulators)
        : base(Extend(outline, binding, accumulators), Integrator.Automatic)
    {
        _accumulators = accumulators;
        _dynamics = new(binding, [.. rates, .. accumulators.Select(accumulator => accumulator.Rate)]);
    }

    /// <summary>The value of every parameter, in the problem file's order.</summary>
    public double[] Parameters => _dynamics.Binding.Parameters;

    internal override EquationDynamics Dynamics => _dynamics;

    internal override bool UsesTime => _dynamics.UsesTime;

    internal override int CurvedInputCount => InputCount - _dynamics.Binding.Varied.Length;

    public override VariableTraits TraitsOf(int variable) => variable < _dynamics.Binding.Variables
        ? base.TraitsOf(variable)
        : VariableTraits.Accumulating(_accumulators[variable - _dynamics.Binding.Variables].Over);

    /// <summary>A copy with other values of all the <see cref="Parameters"/>.</summary>
    public EquationModel WithParameters(double[] parameters)
    {
        Require.Length(parameters.Length, Parameters.Length, nameof(parameters));
        var copy = (EquationModel)ShallowCopy();
        copy._dynamics = new(_dynamics.Binding with { Parameters = [.. parameters] }, _dynamics.Equations);
        return copy;
    }

    public override Stepper CreateStepper(int members, Backend? backend = null) => Integrate(members, backend);

    private static ModelOutline Extend(ModelOutline outline, Binding binding, Accumulator[] accumulators)
    {
        int firstParameter = outline.Variables.Count + outline.Inputs.Count;
        return new(
            [.. outline.Variables, .. accumulators.Select(accumulator => accumulator.Name)],
            [.. outline.Start, .. new double[accumulators.Length]],
            outline.TimeStep,
            [.. outline.Inputs, .. binding.Varied.Select(parameter => binding.Scope.Names[firstParameter + parameter])],
            accumulators.Length == 0 ? outline.Grid : null);
    }
}

/// <summary>A variable that gathers an expression over the interval between two rows.</summary>
internal sealed record Accumulator(string Name, Expression Rate, Accumulation Over);
