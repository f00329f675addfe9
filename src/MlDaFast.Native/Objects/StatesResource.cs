using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary>The <c>mlda_result</c> of <c>mlda_assimilate</c>.</summary>
internal sealed class StatesResource(Problem problem, RecordedTable data, StateEstimates states) : JobResource(problem, states.Summary)
{
    public override string Kind => "the result of mlda_assimilate";

    private IEnumerable<int> Rows => Enumerable.Range(0, data.Recording.Rows);

    public override IReadOnlyList<string> GetTexts(Item item) => item switch
    {
        Item.TimeLabels => [.. Rows.Select(row => data.TimeLabel(row))],
        Item.RunLabels => [.. Rows.Select(data.RunLabel)],
        _ => base.GetTexts(item),
    };

    public override void GetNumbers(Item item, ref NumberSink sink)
    {
        switch (item)
        {
            case Item.States:
                sink.Add(states.Means.Values);
                break;
            case Item.Spreads:
                sink.Add(states.Spreads.Values);
                break;
            case Item.Times:
                sink.Add(data.Recording.Times);
                break;
            case Item.Readings:
                sink.Add(data.Recording.Readings.Values);
                break;
            default:
                base.GetNumbers(item, ref sink);
                break;
        }
    }
}
