namespace MlDaFast.Files;

/// <summary>Which of a <see cref="TrainedModel"/>'s two forecasters is meant.</summary>
public enum ForecastScheme
{
    /// <summary>The model with all that was learnt.</summary>
    Hybrid,

    /// <summary>The model alone, with its parameters estimated.</summary>
    Baseline,
}
