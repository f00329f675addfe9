namespace MlDaFast;

/// <summary>One step of a method. It decides something, and never undoes what an earlier one decided.</summary>
internal delegate TrainingState Stage(TrainingState state);

/// <summary>What the stages of a method have decided and made so far.</summary>
/// <param name="Identified">The model alone.</param>
/// <param name="Job">The job of the corrected model, whose states and sensor noise may differ from those of the model alone.</param>
/// <param name="Plan">The plan of the final training.</param>
internal sealed record TrainingState(Identification Identified, TrainingJob Job, TrainingPlan Plan)
{
    /// <summary>The judge of candidates; null if nothing is tuned.</summary>
    public HeldOut? HeldOut { get; init; }

    /// <summary>The held-out score of the plan's corrected model; null if it has not been needed yet.</summary>
    public Score? Score { get; init; }

    /// <summary>The likelihood's fit of the corrected model.</summary>
    public FittedModel? Fitted { get; init; } = Identified.Fitted;

    /// <summary>Whether that fit needs so little model noise that nothing is left to learn.</summary>
    public bool LeavesNothing => Job.Guide is not null && Fitted!.LeavesNothing;

    /// <summary>The parameters of the corrected model.</summary>
    public ParameterEstimate[] Estimates { get; init; } = Identified.Estimates;

    /// <summary>The plan's hybrid as trained without the held-out rows; null if there is none.</summary>
    public HybridModel? HeldOutHybrid { get; init; }

    /// <summary>Whether the plan has changed since that hybrid was trained.</summary>
    public bool IsHeldOutHybridStale { get; init; }

    /// <summary>The plan before a reservoir was chosen, to fall back on.</summary>
    public TrainingPlan? PlainPlan { get; init; }

    public Forecaster? Hybrid { get; init; }

    public Forecaster? Baseline { get; init; }
}
