namespace MlDaFast;

/// <summary>Sees one forecast of a backtest.</summary>
/// <param name="scheme">The name of the scheme that made it.</param>
/// <param name="start">The last row that it had seen.</param>
/// <param name="forecast">A state for each lead, NaN after a blow-up. Its storage is reused after the call.</param>
public delegate void ForecastObserver(string scheme, int start, Series forecast);

/// <summary>Which forecasts a <see cref="Backtest"/> makes, and what it compares them with.</summary>
public sealed record BacktestOptions
{
    /// <summary>As <see cref="Leads"/>, asks for one forecast in each run, from its first start to its last row: a free run.</summary>
    public const int AllLeads = int.MaxValue;

    /// <summary>
    /// The first rows, which the forecasters have already seen. The first forecast starts from the last of them.
    /// With a <see cref="Test"/> it may be left at 0, for all the rows.
    /// </summary>
    public int TrainingRows { get; init; }

    /// <summary>A separate recording to score on. The filters start afresh there, and starts are counted in its rows.</summary>
    public Recording? Test { get; init; }

    /// <summary>
    /// The rows that a filter sees of a new run before its first forecast. By default, a tenth of the run, and 50 at most.
    /// </summary>
    public int? WarmUp { get; init; }

    /// <summary>The length of each forecast, in rows, or <see cref="AllLeads"/>.</summary>
    public required int Leads { get; init; }

    /// <summary>The rows from one start to the next.</summary>
    public int Every { get; init; } = 1;

    /// <summary>The variables at each row that is scored on, NaN where unknown. Without it, valid times are against the readings.</summary>
    public Series? Truth { get; init; }

    /// <summary>
    /// The known inputs of every row, where the readings are a <see cref="Series"/>. Forecasts are given the later ones too.
    /// </summary>
    public Series? Inputs { get; init; }

    /// <summary>Decides how many forecasts run at once. The scores do not depend on it.</summary>
    public Backend Backend { get; init; } = Backend.Simd;

    /// <summary>The most starts, evenly spaced, from which the whole ensemble is forecast too; 0 for no ensemble scores.</summary>
    public int EnsembleStarts { get; init; } = 200;

    /// <summary>Sees every forecast on the calling thread: scheme by scheme, and start by start.</summary>
    public ForecastObserver? OnForecast { get; init; }

    /// <summary>Like <see cref="OnForecast"/>, with the readings and the uncertainty too. It is given the scheme's name.</summary>
    public Action<string, Prediction>? OnPrediction { get; init; }

    /// <summary>What <see cref="OnPrediction"/> is told of the ensemble. The scores do not depend on it.</summary>
    public PredictionOptions Prediction { get; init; } = new();

    /// <summary>Told how far the backtest has come.</summary>
    public IProgress<TrainingProgress>? Progress { get; init; }

    /// <summary>Stops the backtest with <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }
}
