namespace MlDaFast;

/// <summary>A stepper that corrects a model from what it remembers of each member's past: a hybrid's.</summary>
internal interface IMemoryStepper
{
    /// <summary>Whether a member that leaves the trained range is advanced by the model alone.</summary>
    bool Guarded { get; set; }

    /// <summary>Whether the last step did that to any member.</summary>
    bool FellBack { get; }

    /// <summary>Advances the states by the model alone, while the memory follows them.</summary>
    void Synchronise(Ensemble states, StepInterval interval);

    /// <summary>Gives one member the past of another.</summary>
    void CopyMember(int source, int destination);

    void Forget();
}
