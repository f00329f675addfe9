namespace MlDaFast;

/// <summary>What <see cref="HybridTrainer"/> made. Both forecasters stand at the last training row.</summary>
public sealed class TrainingResult
{
    internal TrainingResult(TrainingState state, HybridSettings settings)
    {
        Identification identified = state.Identified;
        Hybrid = state.Hybrid!;
        Baseline = state.Baseline!;
        Settings = settings;
        Model = identified.Job.Model;
        Measurement = state.Job.Measurement;
        Estimates = identified.Named(state.Estimates);
        BaselineEstimates = identified.Named(identified.Estimates);
        Baseline.Estimates = BaselineEstimates.ToDictionary(named => named.Key, named => named.Value.Value);
        Hybrid.Estimates = Estimates.ToDictionary(named => named.Key, named => named.Value.Value);
        Notes = state.Job.Log.Notes;
        Seconds = state.Job.Log.Seconds;
    }

    /// <summary>Forecasts with the trained hybrid.</summary>
    public Forecaster Hybrid { get; }

    /// <summary>Forecasts with the knowledge-based model alone, from a filter of its own.</summary>
    public Forecaster Baseline { get; }

    /// <summary>Every setting used, the chosen ones too.</summary>
    public HybridSettings Settings { get; }

    /// <summary>The model alone, with <see cref="BaselineEstimates"/> and the integrator that was chosen.</summary>
    public Model Model { get; }

    /// <summary>The hybrid's sensors, with any noise that was estimated.</summary>
    public Measurement Measurement { get; }

    /// <summary>What the model's equations were found to lack.</summary>
    public IReadOnlyList<LearntTerm> Terms => (Hybrid.Model as CorrectedModel)?.Terms ?? [];

    /// <summary>
    /// The unknown parameters as the hybrid has them: fitted together with <see cref="Terms"/> where the model is equations.
    /// </summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Estimates { get; }

    /// <summary>The unknown parameters as the model alone has them, which may stand in for what it lacks.</summary>
    public IReadOnlyDictionary<string, ParameterEstimate> BaselineEstimates { get; }

    /// <summary>What the user should know, such as a filter that lost the state or a correction that was dropped.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The time spent in each stage.</summary>
    public IReadOnlyDictionary<string, double> Seconds { get; }
}
