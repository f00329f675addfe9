namespace MlDaFast;

/// <summary>A model as one rank sees it. Its steppers are collective, and leave the halos current.</summary>
internal sealed class SlabModel(Model whole, SlabDomain domain)
    : Model(domain.Grid.Variables, whole.TimeStep, whole.InputCount, domain.Grid)
{
    public override InputHold Hold => whole.Hold;

    public override Integrator? Integrator => whole.Integrator;

    internal override Domain Domain => domain;

    internal override bool UsesTime => whole.UsesTime;

    internal override int CurvedInputCount => whole.CurvedInputCount;

    public override string VariableName(int variable) => whole.VariableName(domain.WholeIndex(variable));

    public override string InputName(int input) => whole.InputName(input);

    public override VariableTraits TraitsOf(int variable) => whole.TraitsOf(domain.WholeIndex(variable));

    public override void GetStart(Span<double> state, long seed = 0)
    {
        Require.Length(state.Length, Dimension, nameof(state));
        double[] start = new double[whole.Dimension];
        whole.GetStart(start, seed);
        for (int variable = 0; variable < state.Length; variable++)
            state[variable] = start[domain.WholeIndex(variable)];
    }

    public override Model WithIntegrator(Integrator integrator) => new SlabModel(whole.WithIntegrator(integrator), domain);

    public override Stepper CreateStepper(int members, Backend? backend = null)
    {
        Stepper Transposing() => new TransposingStepper(this, whole, domain, members, backend);

        // An implicit step reaches everywhere, and a resized model has no bounds to keep between its substeps.
        bool isPlain = whole.Integrator?.Kind != IntegratorKind.Stiff && whole.Traits.Bounded.Length == 0;
        if (!isPlain || whole is not ILocalModel local || local.Reach > domain.Slabs.Halo)
            return Transposing();

        Stepper slab = local.Resize(Dimension / domain.Slabs.SliceVariables).CreateStepper(members, backend);
        return new HaloStepper(this, slab, new(Transposing));
    }

    internal override string? EquationOf(int variable) => whole.EquationOf(domain.WholeIndex(variable));

    /// <summary>Steps the slab as if it were the whole. That spoils only the halos, so one exchange a row is enough.</summary>
    /// <param name="model">The model that is stepped.</param>
    /// <param name="slab">Steps the variables that are held.</param>
    /// <param name="farReaching">Takes any step longer than a row, which would spoil more. It is large, and made only if needed.</param>
    private sealed class HaloStepper(SlabModel model, Stepper slab, Lazy<Stepper> farReaching) : Stepper(model, slab.Members)
    {
        protected override void StepCore(Ensemble states, Ensemble? inputs)
        {
            slab.Step(states, inputs);
            Model.Domain.Exchange(states);
        }

        protected override void AdvanceCore(Ensemble states, StepInterval interval)
        {
            foreach (double length in interval.Length)
            {
                if (length > Model.TimeStep)
                {
                    farReaching.Value.Advance(states, interval);
                    return;
                }
            }

            slab.Advance(states, interval);
            Model.Domain.Exchange(states);
        }
    }
}
