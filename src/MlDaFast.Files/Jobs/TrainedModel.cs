namespace MlDaFast.Files;

/// <summary>
/// A problem's trained forecasters, standing at the last row that they have seen. It takes further rows, forecasts, and is saved and
/// loaded; saving, loading and going on gives the same bits as never stopping. One thread may use it at a time.
/// </summary>
public sealed partial class TrainedModel
{
    private const string EstimatesKey = "estimates";

    private Forecaster? _hybrid;
    private Forecaster? _baseline;
    private TimeLine _clock;
    private bool _isClockBehind;

    internal TrainedModel(Problem problem, Forecaster hybrid, Forecaster? baseline, TimeLine clock, JobSummary summary)
    {
        Problem = problem;
        Summary = summary;
        _hybrid = hybrid;
        _baseline = baseline;
        _clock = clock;
    }

    /// <summary>The problem, with the baseline's parameters, the estimated noise and the chosen integrator.</summary>
    public Problem Problem { get; }

    /// <summary>What training found. A model that was loaded has its estimates, noise and terms, but no settings, notes or times.</summary>
    public JobSummary Summary { get; }

    /// <summary>The number of rows assimilated, those of training too.</summary>
    public long Rows => Filter.Rows;

    /// <summary>The model time of the last row.</summary>
    public double Time => Filter.Time;

    /// <summary>The rows that it was trained on; null if it was loaded.</summary>
    internal Recording? Training { get; init; }

    /// <summary>The last table that it has seen, if no row has come since.</summary>
    internal Recording? Recent { get; set; }

    internal Share Share { get; init; } = new();

    private EnsembleFilter Filter => (_hybrid ?? _baseline!).Filter;

    /// <summary>One of the forecasters, for its filter's estimate and health. Give rows to this model, not to it.</summary>
    /// <exception cref="InvalidOperationException">It was not saved, or was dropped by <see cref="KeepOnly"/>.</exception>
    public Forecaster this[ForecastScheme scheme] => (scheme == ForecastScheme.Hybrid ? _hybrid : _baseline)
        ?? throw new InvalidOperationException($"This model has no {(scheme == ForecastScheme.Hybrid ? "hybrid" : "baseline")}.");

    /// <summary>Whether it has a scheme's forecaster.</summary>
    public bool Has(ForecastScheme scheme) => (scheme == ForecastScheme.Hybrid ? _hybrid : _baseline) is not null;

    /// <summary>Drops the other forecaster, which halves the cost of a row. Without its hybrid a model cannot be saved.</summary>
    /// <exception cref="InvalidOperationException">The model does not have this one.</exception>
    public void KeepOnly(ForecastScheme scheme)
    {
        Forecaster kept = this[scheme];
        _hybrid = scheme == ForecastScheme.Hybrid ? kept : null;
        _baseline = scheme == ForecastScheme.Baseline ? kept : null;
    }

    /// <summary>Makes the next row the first of a run, where the filter starts afresh. All that was learnt is kept.</summary>
    /// <param name="time">That row's model time, unless it gives its own.</param>
    public void StartRun(double time = 0)
    {
        _hybrid?.StartRun(time);
        _baseline?.StartRun(time);
        _clock.StartRun();
        _isClockBehind = false;
        Recent = null;
    }

    /// <summary>Takes the row that is one <c>dt</c> after the last, without allocating.</summary>
    /// <inheritdoc cref="Forecaster.Assimilate(ReadOnlySpan{double}, ReadOnlySpan{double})"/>
    public void Assimilate(ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs = default)
    {
        _hybrid?.Assimilate(reading, inputs);
        _baseline?.Assimilate(reading, inputs);
        _isClockBehind = true;
        Recent = null;
    }

    /// <summary>Takes a row at any later model time, without allocating.</summary>
    /// <inheritdoc cref="Forecaster.AssimilateAt"/>
    public void AssimilateAt(double time, ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs = default)
    {
        _hybrid?.AssimilateAt(time, reading, inputs);
        _baseline?.AssimilateAt(time, reading, inputs);
        _isClockBehind = true;
        Recent = null;
    }

    /// <summary>Forecasts from the last row, with a lead every <c>dt</c>.</summary>
    /// <param name="leads">The number of rows ahead.</param>
    /// <param name="options">What to tell of the uncertainty.</param>
    /// <param name="futureInputs">The known inputs of the rows after the last: at least one row fewer than the leads.</param>
    /// <param name="scheme">Which forecaster to ask.</param>
    /// <exception cref="ArgumentException">A size is wrong, or an input is not finite.</exception>
    /// <exception cref="NumericalException">The forecast blew up.</exception>
    public Prediction Forecast(
        int leads, PredictionOptions? options = null, Series? futureInputs = null, ForecastScheme scheme = ForecastScheme.Hybrid)
    {
        Require.Length(futureInputs?.Columns ?? Problem.Inputs.Count, Problem.Inputs.Count, "Each row of futureInputs");
        return CreatePredictor(leads, options, scheme).Forecast(futureInputs is null ? default : futureInputs.Values);
    }

    /// <summary>Allocates the room for repeated forecasts, each from the row that is then the last.</summary>
    /// <exception cref="ArgumentException">The count is below 1 or needs too much memory, or a probability is out of range.</exception>
    public Predictor CreatePredictor(int leads, PredictionOptions? options = null, ForecastScheme scheme = ForecastScheme.Hybrid)
    {
        options ??= new();
        Forecaster forecaster = this[scheme];
        double tables = 1 + (options.Spread ? 2 : 0) + options.Quantiles.Count + (options.Members ? forecaster.Filter.Ensemble.Members : 0);
        double perLead = tables * (forecaster.Model.Dimension + Problem.Columns.Count) + 1;
        Limits.RequireMemory(leads * perLead, $"A forecast of {leads} steps", "Forecast fewer steps.");
        return new(forecaster, leads, options);
    }

    /// <summary>A time some leads after the last row, as the data's time column would spell it; model time if there was none.</summary>
    public string TimeLabel(int leads = 0) => Clock.TimeLabel(leads);

    /// <summary>The last row's run, as <see cref="RecordedTable.RunLabel"/> spells it.</summary>
    public string RunLabel() => Clock.RunLabel;

    /// <summary>The clock of the tables, brought up to any rows that came as bare numbers.</summary>
    internal TimeLine Clock
    {
        get
        {
            if (_isClockBehind)
            {
                _clock.Forget();
                _clock.Resume(Time);
                _clock.HeldInputs = Problem.Inputs.Count > 0 ? Filter.HeldInputs.ToArray() : null;
                _isClockBehind = false;
            }

            return _clock;
        }
    }
}
