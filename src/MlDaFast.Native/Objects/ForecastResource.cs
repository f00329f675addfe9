using MlDaFast.Files;
using MlDaFast.Reports;

namespace MlDaFast.Native;

/// <summary>The flags of <c>mlda_forecast_create</c>.</summary>
[Flags]
internal enum ForecastTraits : uint
{
    WithSpread = 1,
    WithMembers = 2,
    Baseline = 4,
    HoldInputs = 8,
    All = WithSpread | WithMembers | Baseline | HoldInputs,
}

/// <summary><c>mlda_forecast</c>. It takes turns with its model.</summary>
internal sealed class ForecastResource : ProblemResource
{
    private readonly TrainedModel _model;
    private readonly ForecastScheme _scheme;
    private readonly Predictor _predictor;
    private bool _hasRun;

    public ForecastResource(ModelResource owner, int leads, double[] probabilities, ForecastTraits traits)
        : base(owner.Problem, owner.Turn)
    {
        if (!ForecastTraits.All.HasFlag(traits))
            throw new ArgumentException($"flags is {(uint)traits}, which has a bit that means nothing.");

        var options = new PredictionOptions
        {
            Quantiles = probabilities,
            Spread = traits.HasFlag(ForecastTraits.WithSpread),
            Members = traits.HasFlag(ForecastTraits.WithMembers),
        };
        _model = owner.Model;
        _scheme = traits.HasFlag(ForecastTraits.Baseline) ? ForecastScheme.Baseline : ForecastScheme.Hybrid;
        _predictor = _model.CreatePredictor(leads, options, _scheme);
        _predictor.HoldsInputs = traits.HasFlag(ForecastTraits.HoldInputs);
    }

    public override string Kind => "a forecast";

    private Prediction Last => _hasRun ? _predictor.Prediction : throw new InvalidOperationException("The forecast has not been run.");

    /// <summary>The last forecast, for what is counted from the model's last row.</summary>
    private Prediction Current => Last.Start == _model.Rows - 1 && _model[_scheme].Filter.RunRows > 0
        ? Last
        : throw new InvalidOperationException("The model has moved on since this forecast. Run it again.");

    public static ForecastResource Of(nint handle) => Handles.Get<ForecastResource>(handle, "forecast");

    public void Run(ReadOnlySpan<double> inputs)
    {
        _hasRun = false;
        if (!_model.Has(_scheme))
            throw new InvalidOperationException("The model's baseline has been dropped.");

        bool isFinite = _predictor.TryForecast(out int finiteLeads, inputs);
        _hasRun = true;
        if (!isFinite)
            throw new NumericalException(_predictor.DescribeBlowUp(finiteLeads));
    }

    public override IReadOnlyList<string> GetTexts(Item item) => item switch
    {
        Item.Report => [Report.OfForecast(_model, Current, scheme: _scheme, notes: Warnings())],
        Item.Warnings => [.. Warnings()],
        Item.TimeLabels => [.. Enumerable.Range(1, Current.Leads).Select(_model.TimeLabel)],
        _ => base.GetTexts(item),
    };

    public override void GetNumbers(Item item, ref NumberSink sink)
    {
        switch (item)
        {
            case Item.States:
                sink.Add(Last.States.Values);
                break;
            case Item.Readings:
                sink.Add(Last.Readings.Values);
                break;
            case Item.Times:
                sink.Add(Last.Times);
                break;
            case Item.Means or Item.Spreads:
                Series? moments = item == Item.Means ? Last.Means : Last.Spreads;
                sink.Add((moments ?? throw new ArgumentException("The forecast was created without MLDA_WITH_SPREAD.")).Values);
                break;
            case Item.Quantiles:
                sink.Add(Last.Quantiles);
                break;
            case Item.ReadingQuantiles:
                sink.Add(Last.ReadingQuantiles);
                break;
            case Item.Members:
                sink.Add(Last.Members);
                break;
            default:
                base.GetNumbers(item, ref sink);
                break;
        }
    }

    private IEnumerable<string> Warnings()
    {
        if (_predictor.LeftTrainedRange)
            yield return "The forecast left the range that the hybrid was trained on; the model alone advanced it there.";
        if (_predictor.Replaced > 0)
            yield return $"Members of the forecast that the model could not advance were replaced: {_predictor.Replaced} in all.";
    }
}
