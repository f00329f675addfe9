namespace MlDaFast;

/// <summary>A model as one rank sees it. Its steppers are collective, and leave the halos current.</summary>
internal sealed class SlabModel(Model whole, SlabDomain domain)
    : Model(domain.Grid.Variables, whole.TimeStep, whole.InputCount, domain.Grid)
{
    public override InputHold Hold => whole.Hold;

    internal override Domain Domain => domain;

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

    public override Stepper CreateStepper(int members, Backend? backend = null) =>
        whole is ILocalModel local && local.Reach <= domain.Slabs.Halo
            ? new HaloStepper(this, local.Resize(Dimension / domain.Slabs.SliceVariables).CreateStepper(members, backend))
            : new TransposingStepper(this, whole, domain, members, backend);

    /// <summary>Steps the slab as if it were the whole. That spoils only the halos, so one exchange a row is enough.</summary>
    private sealed class HaloStepper(SlabModel model, Stepper slab) : Stepper(model, slab.Members)
    {
        protected override void StepCore(Ensemble states, Ensemble? inputs)
        {
            slab.Step(states, inputs);
            Model.Domain.Exchange(states);
        }

        protected override void AdvanceCore(Ensemble states, StepInterval interval)
        {
            slab.Advance(states, interval);
            Model.Domain.Exchange(states);
        }
    }
}
