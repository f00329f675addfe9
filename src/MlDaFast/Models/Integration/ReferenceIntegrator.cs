namespace MlDaFast;

/// <summary>An integrator as a textbook gives it, for one member at a time.</summary>
internal abstract class ReferenceIntegrator(StepperSetup setup) : SubstepStepper(setup.Model, setup.Members, setup.Substeps)
{
    private readonly double[] _sources = new double[setup.SourceCount];

    /// <summary>The right-hand side.</summary>
    protected PlainRates Rates { get; } =
        MemberRates.Plain(setup.Dynamics.CreateRates(setup.Backend), setup.SourceCount, setup.Model.Dimension);

    /// <summary>What the rates see of a state, which is first moved within its bounds, when a share of the substep has passed.</summary>
    protected Span<double> SourcesAt(double share, ReadOnlySpan<double> state)
    {
        state.CopyTo(_sources);
        Model.Traits.Clamp(_sources);
        GetInputs(share, _sources.AsSpan(Model.Dimension, Model.InputCount));
        _sources[^1] = TimeAt(share + SubstepPlan.Inset * (1 - 2 * share));
        return _sources;
    }
}
