namespace MlDaFast.Files;

/// <summary>A model that a user's C or Fortran library steps, one member at a time.</summary>
internal sealed class LibraryModel(ModelOutline outline, NativeStep step, double[] parameters) : UserModel(outline)
{
    public override Stepper CreateStepper(int members, Backend? backend = null) =>
        new StepFunctionModel(Advance, new double[Dimension], TimeStep, InputCount, Grid).CreateStepper(members, backend);

    private void Advance(Span<double> state, ReadOnlySpan<double> inputs)
    {
        for (int substep = 0; substep < Substeps; substep++)
            step.Call(state, TimeStep / Substeps, parameters, inputs);
    }
}
