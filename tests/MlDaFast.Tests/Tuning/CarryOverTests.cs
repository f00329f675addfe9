namespace MlDaFast.Tests;

public class CarryOverTests
{
    private const int Rows = 1000;
    private const int Leads = 12;

    private static readonly Model s_decay = new StepFunctionModel((state, _) => state[0] *= 0.9, [0], 1);
    private static readonly Measurement s_sensor = Measurement.Of([0], 0.01);

    [Fact]
    public void Errors_that_keep_their_sign_shift_the_first_leads_and_no_later_one()
    {
        Recording recording = Simulate(persistence: 0.8);
        recording.Readings[500][0] += 1000;
        (Forecaster plain, CarryOver carryOver) = Fit(recording);
        Forecaster shifted = plain.Clone();
        shifted.CarryOver = carryOver;
        EnsembleForecast members = shifted.CreateEnsembleForecast(1);
        double[] without = new double[Leads];
        double[] with = new double[Leads];
        double squares = 0;
        for (int row = Rows; row < 2 * Rows; row++)
        {
            plain.Forecast(without);
            shifted.Forecast(with);
            shifted.Forecast(members);
            Assert.Equal(without[^1], with[^1]);
            Assert.Equal(with[0], members.Mean(1, 0), 1e-9);
            squares += Math.Pow(with[0] - recording.Readings[row][0], 2);
            plain.Assimilate(recording, row);
            shifted.Assimilate(recording, row);
        }

        // The fresh part of each push is 1. The filter alone errs by the whole push, which is 1.67.
        Assert.InRange(Math.Sqrt(squares / Rows), 0.9, 1.08);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void White_errors_get_none(long seed) => Assert.Null(Fit(Simulate(persistence: 0, seed)).CarryOver);

    private static Recording Simulate(double persistence, long seed = 1)
    {
        double[] values = Sample.Normal(2 * Rows, seed);
        double push = 0;
        for (int row = 1; row < values.Length; row++)
        {
            push = persistence * push + values[row];
            values[row] = 0.9 * values[row - 1] + push;
        }

        return new(new Series(values, 1), 1);
    }

    private static (Forecaster Forecaster, CarryOver CarryOver) Fit(Recording recording)
    {
        Recording first = recording.Slice(0, Rows);
        var job = new TrainingJob(s_decay, s_sensor, Screening.Of(first), new(), new());
        FilterSetup setup = job.Setup(s_decay, job.DefaultFilter with { Inflation = 1, VariableNoise = [1.5] });
        var forecaster = new Forecaster(job.Run(job.NewFilter(setup), Rows, null, null), s_decay);
        return (forecaster, CarryOverFit.Find(job, setup, s_decay));
    }
}
