namespace MlDaFast;

/// <summary>How far a <see cref="ParameterEstimate"/> can be relied on.</summary>
public enum EstimateStatus
{
    /// <summary>The fit reached its optimum, and the readings determine the value.</summary>
    Converged,

    /// <summary>The readings would take the value beyond one of its bounds, where it rests.</summary>
    AtBound,

    /// <summary>The readings leave the value open, alone or in combination with others. It is only one of many that fit.</summary>
    Undetermined,

    /// <summary>The fit stopped short of an optimum. The value is no estimate.</summary>
    Failed,
}

/// <summary>An estimate of one parameter.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="Deviation">
/// Its standard error; infinite if it is undetermined or failed.
/// It does not count the model's other faults, for which the value may stand in.
/// </param>
public readonly record struct ParameterEstimate(double Value, double Deviation)
{
    /// <summary>Whether the value is an estimate at all.</summary>
    public EstimateStatus Status
    {
        get => field == EstimateStatus.Converged && !double.IsFinite(Deviation) ? EstimateStatus.Undetermined : field;
        init;
    }
}
