namespace MlDaFast;

/// <summary>The workspace of a closed-loop forecast of some members.</summary>
internal class FreeRun(Model model, int members, Backend backend)
{
    public Model Model => model;

    /// <summary>The members at the last lead.</summary>
    public virtual Ensemble States { get; } = new(model.Dimension, members);

    /// <summary>Each member's next step.</summary>
    public StepInterval Interval { get; } = new(model, members);

    /// <summary>Each member's known inputs for the next step; null if the model has none.</summary>
    public Ensemble? Inputs => Interval.Inputs;

    public ReservoirBank? Memory => ReservoirBank.Of(Stepper);

    /// <summary>Whether the last step took a member out of the range that a hybrid was trained on.</summary>
    public virtual bool FellBack => Stepper is IMemoryStepper { FellBack: true };

    protected Stepper Stepper { get; } = model.CreateStepper(members, backend);

    public virtual void Step() => Stepper.Advance(States, Interval);

    public bool IsFinite() => model.Domain.Sum(FirstUndefined() < 0 ? 0 : 1) == 0;

    /// <summary>The first variable that is not finite in every member; −1 if there is none.</summary>
    public int FirstUndefined()
    {
        Ensemble states = States;
        for (int variable = 0; variable < states.Variables; variable++)
        {
            foreach (double value in states[variable])
            {
                if (!double.IsFinite(value))
                    return variable;
            }
        }

        return -1;
    }
}
