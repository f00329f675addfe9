using MlDaFast.Cli.Reproduce;

namespace MlDaFast.Cli.Tests;

public class VerdictTests
{
    private static readonly Condition s_condition = Design.Full.Lorenz with { Inflations = [1, 2] };

    [Theory]
    [InlineData(3, 2.6, 3.4, "Holds")]
    [InlineData(3, 2.4, 3.4, "Likely")]
    [InlineData(3, double.NaN, double.NaN, "Likely")]
    [InlineData(2, 1.5, 2.6, "Unlikely")]
    [InlineData(2, double.NaN, double.NaN, "Unlikely")]
    [InlineData(2, 1.5, 2.4, "Fails")]
    [InlineData(4, 3.6, 4.4, "Fails")]
    public void A_verdict_is_firm_only_when_the_whole_interval_agrees(double value, double low, double high, string verdict) =>
        Assert.Equal(verdict, ClaimedRange.Between(2.5, 3.5).Judge(new(value, low, high)).ToString());

    [Fact]
    public void Each_scheme_is_taken_at_its_own_best_inflation()
    {
        Results results = Trials(5, (_, scheme, inflation) => scheme == Scheme.Baseline ? 300 - 100 * inflation : 250 * inflation);
        Assert.Equal((1, 2), (results.BestInflation(s_condition, Scheme.Baseline), results.BestInflation(s_condition, Scheme.Hybrid)));
        Assert.Equal(2.5, results.Gain(s_condition), 1e-12);
    }

    [Fact]
    public void The_interval_of_a_median_has_its_theoretical_width()
    {
        // The median of n values spread evenly over a width w has a standard error of w / (2√n): here 10 rows.
        Estimate median = Trials(400, (trial, _, _) => 1000 + trial).Bootstrap(
            s_condition, r => Statistics.Median(r.Of(s_condition, Scheme.Hybrid, 1).Select(o => (double)o.ValidSteps)));
        Assert.Equal(1199.5, median.Value);
        Assert.InRange(median.High - median.Low, 2 * 1.96 * 8.5, 2 * 1.96 * 11.5);
    }

    [Fact]
    public void Schemes_are_resampled_in_pairs()
    {
        Estimate gain = Trials(20, (trial, scheme, _) => (1 + trial * trial) * (scheme == Scheme.Hybrid ? 2 : 1)).Bootstrap(
            s_condition, r => r.Gain(s_condition));
        Assert.Equal(2, gain.Low, 1e-12);
        Assert.Equal(2, gain.High, 1e-12);
    }

    private static Results Trials(int count, Func<int, Scheme, int, int> validSteps) => new(new()
    {
        [s_condition.Description] =
        [
            .. Enumerable.Range(0, count).Select(trial => (
                from scheme in Enum.GetValues<Scheme>()
                from inflation in Enumerable.Range(1, 2)
                select new Outcome(
                    trial, scheme, inflation, 0, validSteps(trial, scheme, inflation), SplitError.Unknown, SplitError.Unknown)).ToArray()),
        ],
    });
}
