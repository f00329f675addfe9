namespace MlDaFast;

/// <summary>A user's differential equations, integrated by the classical Runge–Kutta method.</summary>
internal sealed class EquationModel : UserModel
{
    public EquationModel(ModelOutline outline, Scope scope, Expression[] rates, double[] parameters)
        : base(outline) =>
        (Scope, Rates, Parameters, Sums) = (scope, rates, parameters, new RateSums(scope, parameters, rates));

    public Scope Scope { get; }

    public Expression[] Rates { get; }

    public double[] Parameters { get; }

    public RateSums Sums { get; }

    public override Stepper CreateStepper(int members, Backend? backend = null) =>
        backend is { IsReference: true } ? new ReferenceEquationStepper(this, members) : new EquationStepper(this, members);
}
