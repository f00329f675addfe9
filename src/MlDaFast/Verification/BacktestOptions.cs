namespace MlDaFast;

/// <summary>Sees one forecast of a backtest.</summary>
/// <param name="scheme">The name of the scheme that made it.</param>
/// <param name="start">The last row that it had seen.</param>
/// <param name="forecast">A state for each lead, NaN after a blow-up. Its storage is reused after the call.</param>
public delegate void ForecastObserver(string scheme, int start, Series forecast);

/// <summary>Which forecasts a <see cref="Backtest"/> makes, and what it compares them with.</summary>
public sealed record BacktestOptions
{
    /// <summary>The first rows, which the forecasters have already seen. The first forecast starts from the last of them.</summary>
    public required int TrainingRows { get; init; }

    /// <summary>The length of each forecast, in rows.</summary>
    public required int Leads { get; init; }

    /// <summary>The rows from one start to the next.</summary>
    public int Every { get; init; } = 1;

    /// <summary>The model's variables at each row, NaN where unknown. Without it, forecasts are compared with the readings.</summary>
    public Series? Truth { get; init; }

    /// <summary>The known inputs of every row, if the model has any. Forecasts are given the later ones too.</summary>
    public Series? Inputs { get; init; }

    /// <summary>Decides how many forecasts run at once. The scores do not depend on it.</summary>
    public Backend Backend { get; init; } = Backend.Simd;

    /// <summary>The most starts, evenly spaced, from which the whole ensemble is forecast too; 0 for no ensemble scores.</summary>
    public int EnsembleStarts { get; init; } = 200;

    /// <summary>Sees every forecast on the calling thread: scheme by scheme, and start by start.</summary>
    public ForecastObserver? OnForecast { get; init; }

    /// <summary>Told how far the backtest has come.</summary>
    public IProgress<TrainingProgress>? Progress { get; init; }

    /// <summary>Stops the backtest with <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }
}
