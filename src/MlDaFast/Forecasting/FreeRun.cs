namespace MlDaFast;

/// <summary>The workspace of a closed-loop forecast of some members.</summary>
internal class FreeRun(Model model, int members, Backend backend)
{
    private readonly Domain? _split = model.Domain.IsSplit ? model.Domain : null;
    private readonly bool _remembers = CorrectedModel.HasMemory(model);

    public Model Model => model;

    /// <summary>The members at the last lead.</summary>
    public virtual Ensemble States { get; } = new(model.Dimension, members);

    /// <summary>Each member's next step.</summary>
    public StepInterval Interval { get; } = new(model, members);

    /// <summary>Each member's known inputs for the next step; null if the model has none.</summary>
    public Ensemble? Inputs => Interval.Inputs;

    public ReservoirBank? Memory => ReservoirBank.Of(Stepper);

    /// <summary>Whether the last step took a member out of the range that a hybrid was trained on.</summary>
    public bool FellBack => _remembers && ((IMemoryStepper)Stepper).FellBack;

    protected Stepper Stepper { get; } = model.CreateStepper(members, backend);

    public virtual void Step() => Stepper.Advance(States, Interval);

    public bool IsFinite() => HoldsEverywhere(FirstUndefined() < 0);

    /// <summary>The first variable that is not finite in every member; −1 if there is none.</summary>
    public int FirstUndefined()
    {
        Ensemble states = States;
        ReadOnlySpan<double> values = states.Padded;
        for (int variable = 0; variable < states.Variables; variable++)
        {
            for (int at = variable * states.Stride, end = at + states.Members; at < end; at++)
            {
                if (!double.IsFinite(values[at]))
                    return variable;
            }
        }

        return -1;
    }

    /// <summary>Whether something is so in every process that holds part of the state.</summary>
    protected bool HoldsEverywhere(bool holds) => _split is null ? holds : _split.Sum(holds ? 0 : 1) == 0;
}
