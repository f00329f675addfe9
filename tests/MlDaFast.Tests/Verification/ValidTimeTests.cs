namespace MlDaFast.Tests;

public class ValidTimeTests
{
    private const double Missing = double.NaN;

    // Its norms are 5, 5, 5 and 15, so their root mean square is √75.
    private static readonly Series s_truth = Pairs(3, 4, 4, 3, 0, 5, 9, 12);

    [Fact]
    public void The_error_is_divided_by_the_truths_size_over_the_whole_forecast()
    {
        Series forecast = Pairs(3, 4, 11, 3, 8, 5, 9, 12);
        Check.Close([0, 7 / Math.Sqrt(75), 8 / Math.Sqrt(75), 0], ValidTime.Errors(forecast, s_truth), 1e-15);
        Assert.Equal(3, ValidTime.Steps(forecast, s_truth));
        Assert.Equal(2, ValidTime.Steps(forecast, s_truth, threshold: 0.8));
    }

    [Fact]
    public void A_forecast_that_never_fails_scores_its_length() => Assert.Equal(4, ValidTime.Steps(s_truth, s_truth));

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.NegativeInfinity)]
    [InlineData(1e200)]
    public void A_blow_up_ends_the_forecast_and_leaves_earlier_errors_alone(double wild)
    {
        Series forecast = Pairs(10, 4, 4, 3, wild, 5, wild, wild);
        Assert.Equal(3, ValidTime.Steps(forecast, s_truth));
        Assert.Equal(7 / Math.Sqrt(75), ValidTime.Errors(forecast, s_truth)[0], 1e-15);
    }

    [Fact]
    public void Measured_columns_are_scaled_and_missing_ones_left_out()
    {
        Series readings = Pairs(0, 0, Missing, Missing, 0, Missing, 0, 0);
        Assert.Equal(3, ValidTime.MeasuredSteps(Pairs(1.2, 10, 99, 99, 1, 0, 0, 0), readings, [1, 100]));
        Assert.Equal(1, ValidTime.MeasuredSteps(Pairs(1.3, 10, 0, 0, 0, 0, 0, 0), readings, [1, 100]));
        Assert.Equal(2, ValidTime.MeasuredSteps(Pairs(0, 0, double.NaN, 0, 0, 0, 0, 0), readings, [1, 100]));
    }

    [Fact]
    public void What_cannot_be_compared_is_refused()
    {
        Assert.Throws<ArgumentException>(() => ValidTime.Steps(Pairs(1, 2), s_truth));
        Assert.Throws<ArgumentException>(() => ValidTime.Steps(Pairs(1, 2), Pairs(Missing, Missing)));
        Assert.Throws<ArgumentException>(() => ValidTime.MeasuredSteps(s_truth, s_truth, [1, 0]));
    }

    [Fact]
    public void Quantiles_interpolate_and_survive_infinity()
    {
        Assert.Equal(1.75, Statistics.Quantile([4, 1, 3, 2], 0.25));
        Assert.Equal(2, Statistics.Median([1, 2, double.PositiveInfinity]));
        Assert.Equal(double.PositiveInfinity, Statistics.Median([1, double.PositiveInfinity]));
    }

    private static Series Pairs(params double[] values) => new(values, 2);
}
