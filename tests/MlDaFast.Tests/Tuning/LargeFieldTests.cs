namespace MlDaFast.Tests;

[Trait("Category", "Slow")]
public class LargeFieldTests
{
    [Fact]
    public void A_large_field_is_tuned_and_corrected_on_a_part()
    {
        const int Variables = PartStage.MostVariables + 8;
        Twin twin = Twin.Of(new Lorenz96(Variables, 8), new Lorenz96(Variables, 6), Twin.Every(1, Variables, 0.3), 126);
        TrainingResult trained = twin.Train(120, new(), Backend.Simd.WithThreads(2));

        Assert.Contains(trained.Notes, note => note.Contains("on 512 of the variables", StringComparison.Ordinal));
        Assert.NotEmpty(trained.Hybrid.SpreadFactors);
        Assert.InRange(twin.Follow(trained.Hybrid, 122, lead: 4) / twin.Follow(trained.Baseline, 122, lead: 4), 0, 0.6);
    }
}
