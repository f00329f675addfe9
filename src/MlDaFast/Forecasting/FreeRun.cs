namespace MlDaFast;

/// <summary>The workspace of a closed-loop forecast of some members.</summary>
internal sealed class FreeRun(Model model, int members, Backend backend)
{
    private readonly Stepper _stepper = model.CreateStepper(members, backend);

    public Model Model => model;

    public Ensemble States { get; } = new(model.Dimension, members);

    /// <summary>Each member's next step.</summary>
    public StepInterval Interval { get; } = new(model, members);

    /// <summary>Each member's known inputs for the next step; null if the model has none.</summary>
    public Ensemble? Inputs => Interval.Inputs;

    public ReservoirBank? Memory => (_stepper as HybridStepper)?.Memory;

    /// <summary>Whether the last step took a member out of the range that a hybrid was trained on.</summary>
    public bool FellBack => _stepper is HybridStepper { FellBack: true };

    public void Step() => _stepper.Advance(States, Interval);

    public bool IsFinite()
    {
        // Only a value that is not finite survives multiplication by zero.
        double probe = 0;
        for (int variable = 0; variable < States.Variables; variable++)
        {
            foreach (double value in States[variable])
                probe += 0 * value;
        }

        return model.Domain.Sum(probe) == 0;
    }
}
