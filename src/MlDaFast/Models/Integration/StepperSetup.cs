namespace MlDaFast;

/// <summary>What an integrator's stepper is made from.</summary>
/// <param name="Model">Gives the sizes, the time step, the variables' traits and the inputs' hold.</param>
/// <param name="Dynamics">The right-hand side, which need not be the model's own.</param>
/// <param name="Substeps">The steps in one row.</param>
/// <param name="Members">The states that one call advances.</param>
/// <param name="Backend">The kernels and threads.</param>
internal sealed record StepperSetup(Model Model, Dynamics Dynamics, int Substeps, int Members, Backend Backend)
{
    /// <summary>The rows that <see cref="Rates.Evaluate"/> reads.</summary>
    public int SourceCount => Model.Dimension + Model.InputCount + 1;

    /// <summary>The first inputs, which move within a step.</summary>
    public int MovingInputs => Model.Hold == InputHold.Step ? 0 : Model.CurvedInputCount;

    /// <summary>Whether the rates at a fixed state change within a step.</summary>
    public bool IsForced => Dynamics.UsesTime || MovingInputs > 0;
}
