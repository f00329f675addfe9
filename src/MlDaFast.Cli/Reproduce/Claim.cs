using MlDaFast.Reports;

namespace MlDaFast.Cli.Reproduce;

internal enum Verdict
{
    /// <summary>The whole interval is in the claimed range.</summary>
    Holds,

    /// <summary>The estimate is in the claimed range, but the interval is not, or there is none.</summary>
    Likely,

    /// <summary>The estimate is outside the claimed range, but the interval reaches it, or there is none.</summary>
    Unlikely,

    /// <summary>The whole interval is outside the claimed range.</summary>
    Fails,
}

/// <summary>The values of a statistic that agree with a claim, ends included.</summary>
internal readonly record struct ClaimedRange(double Low, double High, string Text)
{
    public static ClaimedRange Above(double value) =>
        new(Math.BitIncrement(value), double.PositiveInfinity, $"above {Numbers.Text(value)}");

    public static ClaimedRange Below(double value) =>
        new(double.NegativeInfinity, Math.BitDecrement(value), $"below {Numbers.Text(value)}");

    public static ClaimedRange Between(double low, double high) => new(low, high, $"{Numbers.Text(low)} to {Numbers.Text(high)}");

    public static ClaimedRange Exactly(double value) => new(value, value, Numbers.Text(value));

    public Verdict Judge(Estimate estimate) => Contains(estimate.Value)
        ? Contains(estimate.Low) && Contains(estimate.High) ? Verdict.Holds : Verdict.Likely
        : estimate.High < Low || estimate.Low > High ? Verdict.Fails : Verdict.Unlikely;

    private bool Contains(double value) => value >= Low && value <= High;
}

/// <summary>Something that the paper says, as a range for a statistic of our trials.</summary>
/// <param name="Statement">The claim, in our words.</param>
/// <param name="Measure">What <paramref name="Statistic"/> is.</param>
/// <param name="Range">Where the claim puts it.</param>
/// <param name="Statistic">Computes it.</param>
internal sealed record Claim(string Statement, string Measure, ClaimedRange Range, Func<Results, double> Statistic);

/// <summary>A claim beside our number.</summary>
internal sealed record Finding(string Id, Claim Claim, Estimate Estimate)
{
    public Verdict Verdict => Claim.Range.Judge(Estimate);

    public string VerdictText => Verdict switch
    {
        Verdict.Holds => "holds",
        Verdict.Likely => "likely holds",
        Verdict.Unlikely => "likely not",
        _ => "does not hold",
    };

    public static TextTable Table(IEnumerable<Finding> findings) => new(
        ["", "The paper's claim", "Measure", "Claimed", "Ours (95% interval)", "Verdict"],
        [.. findings.Select(f =>
            new[] { f.Id, f.Claim.Statement, f.Claim.Measure, f.Claim.Range.Text, f.Estimate.Format("0.00"), f.VerdictText })]);
}
