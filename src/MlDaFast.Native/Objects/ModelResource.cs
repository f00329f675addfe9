using MlDaFast.Files;
using MlDaFast.Reports;

namespace MlDaFast.Native;

/// <summary><c>mlda_model</c>.</summary>
internal sealed class ModelResource(TrainedModel model) : JobResource(model.Problem, model.Summary)
{
    private readonly int _variables = model.Problem.Variables.Count;
    private readonly double[] _spread = new double[model.Problem.Model.Dimension];
    private string? _report;

    public override string Kind => "a model";

    public TrainedModel Model => model;

    private EnsembleFilter Filter => model[ForecastScheme.Hybrid].Filter;

    public static ModelResource Of(nint handle) => Handles.Get<ModelResource>(handle, "model");

    public override IReadOnlyList<string> GetTexts(Item item) => item switch
    {
        Item.Report => [_report ??= Report.OfTraining(model)],
        Item.TimeLabels => [model.TimeLabel()],
        Item.RunLabels => [model.RunLabel()],
        _ => base.GetTexts(item),
    };

    public override void GetNumbers(Item item, ref NumberSink sink)
    {
        if (item is Item.States or Item.Spreads && Filter.RunRows == 0)
            throw new InvalidOperationException("The model has seen no row of this run, so it has no estimate yet.");

        switch (item)
        {
            case Item.States:
                sink.Add(Filter.Mean[.._variables]);
                break;
            case Item.Spreads:
                Filter.GetSpread(_spread);
                sink.Add(_spread.AsSpan(0, _variables));
                break;
            case Item.Times:
                sink.Add(model.Time);
                break;
            case Item.IsLost:
                sink.Add(Filter.Health.IsLost ? 1.0 : 0.0);
                break;
            default:
                base.GetNumbers(item, ref sink);
                break;
        }
    }
}
