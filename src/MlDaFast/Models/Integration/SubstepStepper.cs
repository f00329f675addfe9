namespace MlDaFast;

/// <summary>Divides each member's interval into substeps, and takes them one member at a time on a plain state.</summary>
internal abstract class SubstepStepper(Model model, int members, int substeps) : Stepper(model, members, keepsBounds: true)
{
    private readonly StepInterval _wholeRow = new(model, members);
    private readonly double[] _state = new double[model.Dimension];
    private StepInterval? _interval;
    private int _member;
    private int _substep;
    private int _count;

    protected sealed override void StepCore(Ensemble states, Ensemble? inputs)
    {
        if (_wholeRow.Inputs is not null)
            inputs!.CopyTo(_wholeRow.Inputs);

        AdvanceCore(states, _wholeRow);
    }

    protected sealed override void AdvanceCore(Ensemble states, StepInterval interval)
    {
        TraitTable traits = Model.Traits;
        _interval = interval;
        for (_member = 0; _member < Members; _member++)
        {
            double length = interval.Length[_member];
            _count = SubstepPlan.CountFor(length, Model.TimeStep, substeps);
            states.GetMember(_member, _state);
            traits.Clamp(_state);
            _state.AsSpan(traits.FirstAccumulator).Clear();
            for (_substep = 0; _substep < _count; _substep++)
            {
                TakeSubstep(_state, length / _count);
                traits.Clamp(_state);
            }

            foreach (int variable in traits.Averaged)
                _state[variable] = length > 0 ? _state[variable] / length : 0;

            states.SetMember(_member, _state);
        }
    }

    protected abstract void TakeSubstep(Span<double> state, double step);

    /// <summary>The time when a share of the present substep has passed.</summary>
    protected double TimeAt(double share) => _interval!.Start[_member] + (_substep + share) / _count * _interval.Length[_member];

    /// <summary>Writes the inputs as they are then.</summary>
    protected void GetInputs(double share, Span<double> inputs)
    {
        for (int input = 0; input < inputs.Length; input++)
            inputs[input] = _interval!.InputAt(input, _member, input < Model.CurvedInputCount ? (_substep + share) / _count : 0);
    }
}

/// <summary>Takes each substep by a call to a user's code, with the inputs as they are in its middle.</summary>
internal sealed class TimedFunctionStepper(Model model, int members, int substeps, TimedStepFunction function)
    : SubstepStepper(model, members, substeps)
{
    private readonly double[] _inputs = new double[model.InputCount];

    protected override void TakeSubstep(Span<double> state, double step)
    {
        GetInputs(0.5, _inputs);
        function(state, _inputs, TimeAt(0), step);
    }
}
