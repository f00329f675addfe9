namespace MlDaFast;

/// <summary>Receives the analysis mean of a row. The span is valid only during the call.</summary>
public delegate void AnalysisObserver(int row, ReadOnlySpan<double> mean);

/// <summary>
/// Receives the estimate of a row's state, and each variable's standard deviation. The spans are valid only during the call.
/// </summary>
public delegate void EstimateObserver(int row, ReadOnlySpan<double> mean, ReadOnlySpan<double> spread);

/// <summary>How far a long computation has come.</summary>
/// <param name="Stage">What it is doing, in a few words.</param>
/// <param name="Fraction">The share of that stage that is done, from 0 to 1.</param>
public readonly record struct TrainingProgress(string Stage, double Fraction);

/// <summary>The optional parts of a run of the filter or of training.</summary>
public sealed record TrainingOptions
{
    /// <summary>The settings to keep. Those left null are chosen from the readings.</summary>
    public HybridSettings Settings { get; init; } = new();

    /// <summary>The kernels and threads, which the resulting forecasters keep.</summary>
    public Backend Backend { get; init; } = Backend.Simd;

    /// <summary>The known inputs of each row, where the readings are a plain series. A <see cref="Recording"/> has its own.</summary>
    public Series? Inputs { get; init; }

    /// <summary>A model for the filter, where it is not the one that the hybrid corrects and the baseline forecasts with.</summary>
    public Model? FilterModel { get; init; }

    /// <summary>
    /// Creates a filter's analysis for a number of members, in place of the built-in ones. A saved model does not hold it.
    /// </summary>
    public Func<int, Analysis>? CreateAnalysis { get; init; }

    /// <summary>The background for the first row. By default the filter starts from the model's rough first state.</summary>
    public Ensemble? FirstBackground { get; init; }

    /// <summary>Receives each analysis mean of the filter's last pass over the rows.</summary>
    public AnalysisObserver? OnAnalysis { get; init; }

    /// <summary>Receives each row's estimate with its uncertainty, in <see cref="Assimilation"/>.</summary>
    public EstimateObserver? OnEstimate { get; init; }

    /// <summary>Whether the estimates of <see cref="Assimilation"/> use the later rows too.</summary>
    public bool Smooth { get; init; }

    /// <summary>Receives reports on the calling thread.</summary>
    public IProgress<TrainingProgress>? Progress { get; init; }

    /// <summary>Stops the run with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Whether <see cref="OnAnalysis"/> sees every iteration's pass, each from row 0.</summary>
    public bool ObserveEveryPass { get; init; }

    /// <summary>Receives each iteration's number, from 1, and its forecaster.</summary>
    public Action<int, Forecaster>? OnIteration { get; init; }

    /// <summary>A plain series as one run on the model's clock.</summary>
    internal static Recording Record(Model model, Series rows, TrainingOptions? options)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(rows);
        Series? inputs = model.InputCount > 0 ? options?.Inputs : null;
        RequireInputs(model, inputs, rows.Rows);
        return new(rows, model.TimeStep, inputs);
    }

    internal static void RequireInputs(Model model, Series? inputs, int rows)
    {
        if ((inputs?.Columns ?? 0) != model.InputCount || inputs?.Rows < rows)
        {
            Require.Fail($"The model has {model.InputCount} known inputs, "
                + $"so it needs that many columns of inputs for each of the {rows} rows.");
        }
    }

    internal void Show(int row, ReadOnlySpan<double> mean, ReadOnlySpan<double> spread)
    {
        OnAnalysis?.Invoke(row, mean);
        OnEstimate?.Invoke(row, mean, spread);
    }
}
