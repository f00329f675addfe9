namespace MlDaFast;

/// <summary>What has gone wrong in a filter since its first row.</summary>
public readonly record struct FilterHealth
{
    /// <summary>The values rejected by the gate or, with recovery, for being a mark for no data or a million times too large.</summary>
    public long Rejected { get; internal init; }

    /// <summary>The values that were passed over as glitches: far from their prediction, and not borne out by the next ones.</summary>
    public long Glitches { get; internal init; }

    /// <summary>The members that overflowed or left the equations' domain, and were replaced.</summary>
    public long Replaced { get; internal init; }

    /// <summary>The rows at which the readings had been far from the ensemble for some time.</summary>
    public long LostRows { get; internal init; }

    /// <summary>The times that the ensemble was widened, or started afresh, to find the state again.</summary>
    public long Recoveries { get; internal init; }

    /// <summary>The rows at which a member left the range that the hybrid was trained on, so that the model advanced it instead.</summary>
    public long Fallbacks { get; internal init; }

    /// <summary>Whether the filter had lost the state at the last row.</summary>
    public bool IsLost { get; internal init; }
}
