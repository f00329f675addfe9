using MlDaFast.Files;
using MlDaFast.Reports;

namespace MlDaFast.Native;

/// <summary>The <c>mlda_result</c> of <c>mlda_backtest</c>.</summary>
internal sealed class ScoresResource(Evaluation evaluation) : JobResource(evaluation.Problem, evaluation.Summary)
{
    // A caller asks twice, first for the size, and a report costs a pass of the filters.
    private string? _report;

    public override string Kind => "the result of mlda_backtest";

    public override IReadOnlyList<string> GetTexts(Item item) =>
        item == Item.Report ? [_report ??= Report.OfBacktest(evaluation)] : base.GetTexts(item);
}
