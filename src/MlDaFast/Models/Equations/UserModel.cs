namespace MlDaFast;

/// <summary>What a problem file says about a user's model, apart from how it steps.</summary>
internal sealed record ModelOutline(
    IReadOnlyList<string> Variables, double[] Start, double TimeStep, IReadOnlyList<string> Inputs, Grid? Grid);

/// <summary>A model with the names and the first state that a problem file gives.</summary>
internal abstract class UserModel(ModelOutline outline, Integrator? integrator)
    : Model(outline.Variables.Count, outline.TimeStep, outline.Inputs.Count, outline.Grid, integrator)
{
    public override string VariableName(int variable) => outline.Variables[variable];

    public override string InputName(int input) => outline.Inputs[input];

    public override void GetStart(Span<double> state, long seed = 0)
    {
        Require.Length(state.Length, Dimension, nameof(state));
        outline.Start.CopyTo(state);
    }
}
