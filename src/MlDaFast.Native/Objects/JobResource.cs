using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary>Anything that a job made, which has its findings.</summary>
internal abstract class JobResource(Problem problem, JobSummary summary) : ProblemResource(problem)
{
    private readonly double[] _estimates = [.. summary.Findings.Estimates.Values.SelectMany(ValueAndDeviation)];

    public override IReadOnlyList<string> GetTexts(Item item) => item switch
    {
        Item.Estimated => [.. summary.Findings.Estimates.Keys],
        Item.TermVariables => [.. summary.Findings.Terms.Select(term => term.Variable)],
        Item.Terms => [.. summary.Findings.Terms.Select(term => term.Expression)],
        Item.Equations => [summary.Findings.ToProblemText()],
        Item.Summary => [summary.ToString()],
        Item.Json => [summary.ToJson()],
        Item.Warnings => summary.Notes,
        _ => base.GetTexts(item),
    };

    public override void GetNumbers(Item item, ref NumberSink sink)
    {
        if (item == Item.Estimates)
            sink.Add(_estimates);
        else
            base.GetNumbers(item, ref sink);
    }

    private static double[] ValueAndDeviation(ParameterEstimate estimate) =>
        [estimate.Value, estimate.Status == EstimateStatus.Failed ? double.NaN : estimate.Deviation];
}
