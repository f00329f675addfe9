namespace MlDaFast;

/// <summary>
/// A filter and a model to forecast with, ready for live use: it takes one reading at a time and forecasts on demand, and neither
/// allocates. One thread may use it at a time; <see cref="Clone()"/> gives others their own, which share the trained model.
/// </summary>
public sealed partial class Forecaster
{
    private readonly ReservoirFollower? _follower;
    private readonly double[] _lastMean;
    private readonly double[] _futureRows;
    private PointRun _run;
    private bool _wasReliable;

    /// <summary>
    /// Forecasts with <paramref name="model"/> from the analyses of <paramref name="filter"/>, which it takes over.
    /// A hybrid's reservoir starts at rest, so let it follow some hundreds of rows first.
    /// </summary>
    /// <exception cref="ArgumentException">The two models differ in their variables or inputs.</exception>
    public Forecaster(EnsembleFilter filter, Model model)
        : this(filter, model, online: null)
    {
    }

    internal Forecaster(EnsembleFilter filter, Model model, OnlineLearner? online)
    {
        ArgumentNullException.ThrowIfNull(filter);
        ArgumentNullException.ThrowIfNull(model);
        Require.Length(model.Dimension, filter.Model.Dimension, "The forecast model's state");
        Require.Length(model.InputCount, filter.Model.InputCount, "The forecast model's list of inputs");
        Filter = filter;
        Model = model;
        Online = online;
        _follower = online?.Follower ?? ReservoirFollower.For(model, filter.Setup.Backend);
        _lastMean = new double[_follower is null ? 0 : model.Dimension];
        _futureRows = new double[FutureRows.WorkspaceLength(model)];
        _run = new(this);
    }

    /// <summary>What makes the forecasts.</summary>
    public Model Model { get; }

    /// <summary>What estimates the present state. Give readings to the forecaster, not to it.</summary>
    public EnsembleFilter Filter { get; }

    /// <summary>
    /// Whether the last forecast left the range that the hybrid was trained on, so that the model alone advanced it there.
    /// </summary>
    public bool LeftTrainedRange { get; private set; }

    /// <summary>
    /// Why it computes in double precision although its backend asks for <see cref="Precision.Mixed"/>; null if it does not.
    /// </summary>
    public string? PrecisionNote => Filter.Setup.Backend.Precision == Precision.Mixed ? (Model as CorrectedModel)?.PrecisionNote : null;

    /// <summary>The values of the parameters that were estimated for its uncorrected model and its sensors, by name.</summary>
    internal IReadOnlyDictionary<string, double> Estimates { get; set; } = new Dictionary<string, double>();

    /// <summary>The reservoirs that have followed every analysis mean but the last.</summary>
    internal ReservoirBank? Memory => _follower?.Memory;

    /// <summary>Each member's reservoirs, if the filter cycles with a hybrid.</summary>
    internal ReservoirBank? MemberMemory => ReservoirBank.Of(Filter.Stepper);

    internal OnlineLearner? Online { get; }

    /// <summary>
    /// The factor on the ensemble's spread at each lead that made it honest on held-out rows. The last holds for all later leads.
    /// </summary>
    internal double[] SpreadFactors { get; set; } = [];

    /// <summary>
    /// What shifts the first leads by the last errors; null if nothing does. Setting it takes the errors from the end of its own rows,
    /// which suits a forecaster that stands there, or one that is about to start a run. Create runs afterwards.
    /// </summary>
    internal CarryOver? CarryOver
    {
        get;
        set
        {
            if (field == value)
                return;

            field = value;
            RecentErrors = value is null ? null : new(Filter, value.Readings);
            value?.LastHistory.CopyTo(RecentErrors!.History, 0);
            _run = new(this);
        }
    }

    internal RecentErrors? RecentErrors { get; private set; }

    /// <inheritdoc cref="EnsembleFilter.StartRun"/>
    public void StartRun(double time = 0) => Filter.StartRun(time);

    /// <inheritdoc cref="EnsembleFilter.Assimilate(ReadOnlySpan{double}, ReadOnlySpan{double})"/>
    public void Assimilate(ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs = default)
    {
        RememberRow();
        Filter.Assimilate(reading, inputs);
        FollowRow();
    }

    /// <inheritdoc cref="EnsembleFilter.AssimilateAt"/>
    public void AssimilateAt(double time, ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs = default)
    {
        RememberRow();
        Filter.AssimilateAt(time, reading, inputs);
        FollowRow();
    }

    /// <inheritdoc cref="EnsembleFilter.Assimilate(Recording, int)"/>
    public void Assimilate(Recording recording, int row)
    {
        RememberRow();
        Filter.Assimilate(recording, row);
        FollowRow();
    }

    /// <summary>Allocates the room for ensemble forecasts of <paramref name="leads"/> rows.</summary>
    /// <exception cref="ArgumentException">The count is below 1, or too large for one array.</exception>
    public EnsembleForecast CreateEnsembleForecast(int leads) => new(this, leads);

    /// <summary>An independent forecaster in the same state. It shares the trained model, unless that is learning online.</summary>
    public Forecaster Clone() => Clone(Filter.Setup.Backend);

    internal Forecaster Clone(Backend backend)
    {
        OnlineLearner? online = Online?.Clone(backend);
        Model model = online?.Model ?? Model;
        var filter = new EnsembleFilter(Filter.Setup with { Model = Filter.Model == Model ? model : Filter.Model, Backend = backend });
        filter.ContinueFrom(Filter);
        var clone = new Forecaster(filter, model, online)
        {
            SpreadFactors = SpreadFactors,
            CarryOver = CarryOver,
            Estimates = Estimates,
        };
        RecentErrors?.History.CopyTo(clone.RecentErrors!.History, 0);
        clone.Memory?.CopyFrom(Memory!);
        clone.MemberMemory?.CopyFrom(MemberMemory!);
        return clone;
    }

    /// <summary>A run of the point forecast, for a <see cref="ForecastEvaluator"/> to step.</summary>
    internal ForecastRun CreatePointRun() => new PointRun(this);

    /// <summary>The same for the ensemble forecast, with or without <see cref="SpreadFactors"/>.</summary>
    internal ForecastRun CreateMemberRun(bool calibrated) => new MemberRun(this, calibrated);

    internal void Export(Snapshot snapshot) => ForecasterState.Export(this, snapshot);

    private void RememberRow()
    {
        if (_follower is null)
            return;

        Filter.Mean.CopyTo(_lastMean);
        _wasReliable = Filter.IsReliable;
    }

    private void FollowRow()
    {
        RecentErrors?.Add();
        if (Filter.RunRows == 1)
            Memory?.Clear();
        else if (Online is not null && _wasReliable && Filter.IsReliable)
            Online.Learn(_lastMean, Filter.Mean, Filter.Interval);
        else
            _follower?.Follow(_lastMean, Filter.Mean, Filter.Interval);
    }
}
