namespace MlDaFast;

/// <summary>A model of differential equations, followed by variables that each gather a quantity over the step.</summary>
/// <param name="inner">The model, which must have dynamics.</param>
/// <param name="gathered">Gives the quantities, from the sources of the inner model.</param>
/// <param name="accumulators">The name of each, and how it is gathered.</param>
internal sealed class AccumulatingModel(Model inner, Dynamics gathered, (string Name, Accumulation Over)[] accumulators)
    : Model(inner.Dimension + accumulators.Length, inner.TimeStep, inner.InputCount, grid: null, inner.Integrator)
{
    public override InputHold Hold => inner.Hold;

    internal override Dynamics Dynamics { get; } = new JoinedDynamics(inner, gathered, accumulators.Length);

    internal override bool UsesTime => Dynamics.UsesTime;

    public override string VariableName(int variable) =>
        variable < inner.Dimension ? inner.VariableName(variable) : accumulators[variable - inner.Dimension].Name;

    public override string InputName(int input) => inner.InputName(input);

    public override VariableTraits TraitsOf(int variable) => variable < inner.Dimension
        ? inner.TraitsOf(variable)
        : VariableTraits.Accumulating(accumulators[variable - inner.Dimension].Over);

    public override void GetStart(Span<double> state, long seed = 0)
    {
        Require.Length(state.Length, Dimension, nameof(state));
        inner.GetStart(state[..inner.Dimension], seed);
        state[inner.Dimension..].Clear();
    }

    public override Stepper CreateStepper(int members, Backend? backend = null) => Integrate(members, backend);

    private sealed class JoinedDynamics(Model inner, Dynamics gathered, int count) : Dynamics
    {
        public override bool UsesTime => inner.Dynamics!.UsesTime || gathered.UsesTime;

        public override Rates CreateRates(Backend backend) =>
            new JoinedRates(inner.Dynamics!.CreateRates(backend), gathered.CreateRates(backend), inner.Dimension, inner.InputCount, count);

        public override string? TextOf(int variable) =>
            variable < inner.Dimension ? inner.Dynamics!.TextOf(variable) : gathered.TextOf(variable - inner.Dimension);
    }

    private sealed unsafe class JoinedRates(Rates own, Rates gathered, int variables, int inputs, int accumulators) : Rates
    {
        private readonly AlignedBuffer _sources = new((variables + inputs + 1L) * Width);

        public override void Evaluate(double* sources, double* results, int members)
        {
            double* inner = _sources.Pointer;
            for (nint source = 0; source <= variables + inputs; source++)
                Tape.Move(sources + (source < variables ? source : source + accumulators) * Width, inner + source * Width, members);

            own.Evaluate(inner, results, members);
            gathered.Evaluate(inner, results + (nint)variables * Width, members);
        }
    }
}
