namespace MlDaFast.Files;

/// <summary>A user's differential equations, integrated by the classical Runge–Kutta method.</summary>
internal sealed class EquationModel : UserModel
{
    public EquationModel(ModelOutline outline, Scope scope, Expression[] rates, double[] parameters)
        : base(outline) =>
        (Scope, Rates, Parameters, Tape) = (scope, rates, parameters, TapeCompiler.Compile(scope, parameters, rates, allSources: true));

    public Scope Scope { get; }

    public Expression[] Rates { get; }

    public double[] Parameters { get; }

    public Tape Tape { get; }

    public override Stepper CreateStepper(int members, Backend? backend = null) =>
        backend is { IsReference: true } ? new ReferenceEquationStepper(this, members) : new TapeStepper(this, members);
}
