namespace MlDaFast.Files;

/// <summary>A model that the calling program made, under the names, the first state and the traits that a problem gives it.</summary>
internal sealed class HostedModel : UserModel
{
    private readonly Model _inner;

    /// <exception cref="ArgumentException">The model does not fit the outline.</exception>
    public HostedModel(ModelOutline outline, Model inner)
        : base(outline, inner.Integrator)
    {
        _inner = inner;
        if (inner.Dimension != Dimension || inner.InputCount != InputCount || inner.TimeStep != TimeStep)
        {
            Require.Fail(FormattableString.Invariant(
                $"the program's model has {inner.Dimension} variables, {inner.InputCount} inputs and dt = {inner.TimeStep}, unlike this."));
        }
    }

    internal override Dynamics? Dynamics => _inner.Dynamics;

    internal override bool UsesTime => _inner.UsesTime;

    public override Stepper CreateStepper(int members, Backend? backend = null) => Dynamics is not null && Integrator is not null
        ? Integrate(members, backend)
        : new ForwardingStepper(this, (_inner.Hold == Hold ? _inner : _inner.WithHold(Hold)).CreateStepper(members, backend));

    private sealed class ForwardingStepper(Model model, Stepper inner) : Stepper(model, inner.Members)
    {
        protected override void StepCore(Ensemble states, Ensemble? inputs) => inner.Step(states, inputs);

        protected override void AdvanceCore(Ensemble states, StepInterval interval) => inner.Advance(states, interval);
    }
}
