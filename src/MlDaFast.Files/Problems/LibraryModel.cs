namespace MlDaFast.Files;

/// <summary>A model that a user's C or Fortran library steps, one member at a time.</summary>
internal sealed class LibraryModel(ModelOutline outline, NativeStep step, int substeps, double[] parameters) : UserModel(outline, null)
{
    internal override bool UsesTime => step.TakesTime;

    public override Stepper CreateStepper(int members, Backend? backend = null) => new TimedFunctionStepper(this, members, substeps, Step);

    private void Step(Span<double> state, ReadOnlySpan<double> inputs, double time, double length) =>
        step.Call(state, time, length, parameters, inputs);
}
