namespace MlDaFast.Files.Tests;

public class VerdictTests
{
    [Theory]
    [InlineData(0.001, 0.043, "The baseline is better: the hybrid's RMSE is 43 times as large")]
    [InlineData(0.04, 0.01, "The hybrid is better: its RMSE is 0.25 times the baseline's")]
    [InlineData(0.01, 0.01, "The hybrid and the baseline are level")]
    [InlineData(0.01, double.NaN, "The baseline is better: 3 of the hybrid's 3 forecasts blew up")]
    public void RMSE_decides_where_valid_time_does_not(double baseline, double hybrid, string verdict) =>
        Assert.StartsWith(verdict, Verdicts(baseline, hybrid)[0]);

    [Fact]
    public void A_reference_that_wins_is_named()
    {
        Assert.Contains("a linear ARX, which needs no model, beats the hybrid", Verdicts(0.02, 0.01)[1]);
        Assert.Single(Verdicts(0.02, 0.01, isLinear: false));
    }

    /// <summary>Each scheme predicts the last input, or its cube, with a constant error.</summary>
    private static string[] Verdicts(double baseline, double hybrid, bool isLinear = true)
    {
        double Response(double value) => isLinear ? value : Math.Pow(value, 3);
        double[] inputs = [.. Enumerable.Range(0, 130).Select(row => Math.Sin(row * row))];
        var recording = new Recording(new Series(inputs.SkipLast(1).Prepend(0).Select(Response).ToArray(), 1), 1, new Series(inputs, 1));
        BacktestResult scores = Backtest.Run(
            [("baseline", Scheme(baseline)), ("hybrid", Scheme(hybrid))], recording, new() { TrainingRows = 100, Leads = 10, Every = 10 });
        return [.. BacktestVerdict.Of(scores, ["x"])];

        Forecaster Scheme(double error)
        {
            Model Off(double by) => new StepFunctionModel((x, u) => x[0] = Response(u[0]) + by, [0], 1, inputCount: 1);
            var forecaster = new Forecaster(new EnsembleFilter(Off(0), Measurement.Of([0], 0.1)), Off(error));
            for (int row = 0; row < 100; row++)
                forecaster.Assimilate(recording, row);
            return forecaster;
        }
    }
}
