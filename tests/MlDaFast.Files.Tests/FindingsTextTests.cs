namespace MlDaFast.Files.Tests;

public class FindingsTextTests
{
    [Theory]
    [InlineData(EstimateStatus.Failed, "did not converge")]
    [InlineData(EstimateStatus.Undetermined, "undetermined")]
    public void A_value_that_is_no_estimate_is_never_printed(EstimateStatus status, string reason)
    {
        var summary = new JobSummary(Backend.Simd, warn: null)
        {
            Findings = new()
            {
                Estimates = new Dictionary<string, ParameterEstimate>
                {
                    ["k"] = new(3.517, 1e-6) { Status = status },
                    ["c"] = new(0.30041, 0.0023),
                },
                Settings = new(),
            },
        };
        Assert.DoesNotContain("3.5", summary.ToString());
        Assert.Matches($"No estimate of k: .*{reason}", summary.ToString());
        Assert.Contains("Estimated c = 0.3004 ± 0.0023", summary.ToString());
    }

    [Theory]
    [InlineData(1234.5, "1235")]
    [InlineData(0.00123456, "0.00123")]
    [InlineData(-2.5e-7, "-2.5e-7")]
    [InlineData(0, "0")]
    [InlineData(double.PositiveInfinity, "∞")]
    public void Numbers_are_short(double value, string text) => Assert.Equal(text, Rounded.Of(value));

    [Fact]
    public void Damaged_estimates_are_refused() => Assert.All(
        ["", "[]", "{\"k\":{}}", "{\"k\":{\"value\":1,\"deviation\":1,\"status\":\"good\"}}"],
        text => Assert.Throws<InvalidDataException>(() => FindingsJson.LoadEstimates(text)));
}
