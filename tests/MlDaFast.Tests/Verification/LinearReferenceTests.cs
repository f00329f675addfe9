namespace MlDaFast.Tests;

public class LinearReferenceTests
{
    private const double Shock = 0.05;

    [Fact]
    public void The_order_and_the_weights_of_an_ARX_process_are_found()
    {
        Recording recording = Process(4000, seed: 1);
        double[][] series = [recording.Readings.Values.ToArray(), recording.Inputs.Values.ToArray()];
        var model = new Autoregression([series], outputs: 1, inputs: 1, highestOrder: 32);
        Assert.Equal(2, model.Order);

        double[][] impulse = [[0, 0, double.NaN, double.NaN, double.NaN], [0, 0, 1, 0, 0]];
        model.Complete(impulse);
        Check.Close([0, 0, 0.5, 1.05, 1.225], impulse[0], 0.02);
    }

    [Theory]
    [InlineData(1, 0.0, 1.05)]
    [InlineData(200, 0.0, 1.1)]
    [InlineData(1, 0.1, 4.0)]
    public void Its_error_at_lead_one_is_the_shock_through_short_runs_and_gaps(int runs, double missing, double excess)
    {
        Recording training = Recording.Join([.. Enumerable.Range(0, runs).Select(run => Process(3000 / runs, seed: 10 + 2 * run))]);
        var random = new Random(1);
        for (int row = 0; row < training.Rows; row++)
            training.Readings[row][0] = random.NextDouble() < missing ? double.NaN : training.Readings[row][0];

        Recording test = Process(1000, seed: 3);
        LinearReference linear = Assert.Single(Fit(training));
        var predicted = new Series(1, 1);
        double meanSquare = Enumerable.Range(40, 900).Average(start =>
        {
            linear.Forecast(test, start, predicted);
            return Math.Pow(predicted[0][0] - test.Readings[start + 1][0], 2);
        });
        Assert.InRange(Math.Sqrt(meanSquare), 0.9 * Shock, excess * Shock);
    }

    [Fact]
    public void A_free_run_after_one_row_finds_the_response_to_the_inputs()
    {
        Recording test = Process(300, seed: 5);
        var predicted = new Series(299, 1);
        Fit(Process(3000, seed: 1))[0].Forecast(test, 0, predicted);
        Assert.All(Enumerable.Range(60, 239), lead => Assert.Equal(test.Readings[lead + 1][0], predicted[lead][0], 16 * Shock));
    }

    [Fact]
    public void It_sees_no_reading_after_the_start_even_across_a_gap()
    {
        Recording test = Process(100, seed: 5);
        test.Readings[50][0] = double.NaN;
        LinearReference linear = Fit(Process(1000, seed: 1))[0];
        var before = new Series(10, 1);
        var after = new Series(10, 1);
        linear.Forecast(test, 50, before);
        test.Readings.Slice(51, 49).Values.Fill(1000);
        linear.Forecast(test, 50, after);
        Assert.Equal(before.Values.ToArray(), after.Values.ToArray());
        Assert.Equal(Process(100, seed: 5).Readings[51][0], before[0][0], 8 * Shock);
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(40, 40)]
    public void Few_columns_are_fitted_together_and_many_apart(int columns, int models) =>
        Assert.Equal(models, Fit(new(new Series(Sample.Normal(300 * columns, seed: 1), columns), 1)).Length);

    [Fact]
    public void Columns_that_are_constant_empty_or_short_get_their_means()
    {
        var training = new Recording(new Series(new double[] { 7, double.NaN, 1, 7, double.NaN, 3 }, 3), 1);
        var predicted = new Series(1, 3);
        foreach (LinearReference linear in Fit(training))
            linear.Forecast(training, 0, predicted);
        Check.Close([7, 0, 2], predicted[0], 1e-12);
    }

    private static LinearReference[] Fit(Recording training)
    {
        int[] columns = [.. Enumerable.Range(0, training.Readings.Columns)];
        var model = new StepFunctionModel((_, _) => { }, new double[columns.Length], 1);
        return LinearReference.Fit(training, new(Screening.Of(training), Measurement.Of(columns, 1), model), columns, columns.Length);
    }

    private static Recording Process(int rows, int seed)
    {
        double[] inputs = Sample.Normal(rows, seed);
        double[] outputs = Sample.Normal(rows, seed + 1, Shock);
        for (int row = 2; row < rows; row++)
            outputs[row] += 1.5 * outputs[row - 1] - 0.7 * outputs[row - 2] + 0.5 * inputs[row] + 0.3 * inputs[row - 1];
        return new(new Series(outputs, 1), 1, new Series(inputs, 1));
    }
}
