namespace MlDaFast.Files;

/// <summary>The optional parts of a <see cref="Job"/>. The method's own settings are in the problem.</summary>
public sealed record JobOptions
{
    /// <summary>Decides every random number.</summary>
    public long Seed { get; init; }

    /// <summary>The kernels, the threads and the precision, which a trained model keeps.</summary>
    public Backend Backend { get; init; } = Backend.Simd;

    /// <summary>Receives reports on the calling thread.</summary>
    public IProgress<TrainingProgress>? Progress { get; init; }

    /// <summary>Stops the job with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Is told each of <see cref="JobSummary.Notes"/> as soon as it is known.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>
    /// Receives each row's estimate of <see cref="Problem.Variables"/>. <see cref="Job.Assimilate"/> then keeps none, which saves memory.
    /// <see cref="Job.Train"/> gives the means of the filter's last pass, and no spread.
    /// </summary>
    public EstimateObserver? OnEstimate { get; init; }

    /// <summary>For <see cref="Job.Assimilate"/>: whether each row's estimate uses the later rows too.</summary>
    public bool Smooth { get; init; }

    /// <summary>For <see cref="Job.Assimilate"/>: the background for the first row, with a row of variables for each member.</summary>
    public Series? FirstMembers { get; init; }

    /// <summary>
    /// For <see cref="Job.Train"/>: the variables at each row, estimated elsewhere, to learn from in place of the filter's.
    /// </summary>
    public Series? Analyses { get; init; }

    /// <summary>For <see cref="Job.Backtest"/>: whether a reservoir with no model is trained and scored too.</summary>
    public bool ScoresReservoirAlone { get; init; }

    /// <summary>This process's share of the problem.</summary>
    internal Share Share { get; init; } = new();

    /// <summary>Whether <see cref="OnEstimate"/> can do without the spread, which costs a pass over the members.</summary>
    internal bool MeansOnly { get; init; }
}
