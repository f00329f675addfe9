using System.Numerics;

namespace MlDaFast.Tests.Tuning;

public sealed class TunerTests
{
    private const int Rows = 1500;
    private static readonly Twin s_twin = Twin.Lorenz63(Rows + 300, 0);

    [Fact]
    public void Given_settings_are_kept_and_the_rest_are_chosen()
    {
        HybridSettings chosen = s_twin.Train(Rows, new()
        {
            Filter = new() { Members = 11, Inflation = 1.23 },
            Reservoir = new() { Size = 37 },
            Training = new() { Ridge = 0.7, Iterations = 2, Correction = 1 },
        }).Settings;
        Assert.Equal((11, 1.23, 37), (chosen.Filter.Members, chosen.Filter.Inflation, chosen.Reservoir.Size));
        Assert.Equal((1.23, 1.23, 0.7, 2),
            (chosen.Training.FirstInflation, chosen.Training.HybridInflation, chosen.Training.Ridge, chosen.Training.Iterations));
        Assert.All(new object[] { chosen.Filter.RelativeNoise, chosen.Reservoir.InputScale, chosen.Training.Smoothing,
            chosen.Training.Polynomial }, Assert.NotNull);
    }

    [Theory]
    [InlineData(TrainingMethod.Auto)]
    [InlineData(TrainingMethod.Paper)]
    public void The_chosen_settings_repeat_the_run_on_any_number_of_threads(TrainingMethod method)
    {
        HybridSettings open = new() { Training = new() { Method = method } };
        TrainingResult first = s_twin.Train(Rows, open);
        Assert.Equal(Forecast(first), Forecast(s_twin.Train(Rows, first.Settings)));
        Assert.Equal(Forecast(first), Forecast(s_twin.Train(Rows, open, Backend.Simd.WithThreads(3))));
    }

    [Fact]
    public void The_papers_method_gets_none_of_our_additions()
    {
        HybridSettings chosen = s_twin.Train(Rows, new() { Training = new() { Method = TrainingMethod.Paper } }).Settings;
        Assert.Equal(
            (0, 0, 1, 1), (chosen.Training.Polynomial, chosen.Training.Smoothing, chosen.Training.Correction, chosen.Training.Iterations));
        Assert.Equal((0, false), (chosen.Filter.RelativeNoise, chosen.Filter.Recovery));
    }

    [Fact]
    public void Other_units_cost_no_skill()
    {
        double Error(double unit)
        {
            var (sensors, start) = (Measurement.Of([0], 0.1 * unit), new[] { unit, 1, 20 / unit });
            Twin twin = Twin.Of(Model(28), Model(30.8), sensors, Rows + 400);
            Forecaster hybrid = twin.Train(Rows, new()).Hybrid;
            var forecast = new Series(50, 3);
            return Math.Exp(Enumerable.Range(Rows, 300).Average(row =>
            {
                hybrid.Assimilate(twin.Readings[row]);
                hybrid.Forecast(forecast.Values);
                return Math.Log(Math.Abs(forecast[49][0] - twin.Truth[row + 50][0]) / unit);
            }));

            Model Model(double b) => new RungeKuttaModel<ScaledLorenz>(new(b, unit), start, 0.01);
        }

        // A power of two changes no rounding, so both twins have the same chaotic path.
        Assert.InRange(Error(1024) / Error(1), 0.8, 1.25);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Tuning_works_through_gaps()
    {
        Twin twin = Twin.Lorenz63(16_000, 0);
        for (int row = 0; row < twin.Readings.Rows; row++)
            twin.Readings[row][0] = row % 3 == 0 || row % 400 is > 200 and < 240 ? double.NaN : twin.Readings[row][0];
        TrainingResult trained = twin.Train(8000, new());
        BacktestResult result = Backtest.Run(
            [("baseline", trained.Baseline), ("hybrid", trained.Hybrid)], twin.Readings,
            new() { TrainingRows = 8000, Leads = 800, Every = 200, Truth = twin.Truth, EnsembleStarts = 0 });
        Assert.InRange(result["hybrid"].MedianValidSteps, 1.4 * result["baseline"].MedianValidSteps, 800);
    }

    [Fact]
    public void Tuning_stops_when_cancelled() => Assert.ThrowsAny<OperationCanceledException>(
        () => HybridTrainer.Train(s_twin.Model, s_twin.Sensors, s_twin.Readings, new() { Cancellation = new(canceled: true) }));

    [Fact]
    public void A_large_field_with_few_rows_trains_untuned_and_says_so() =>
        Assert.Contains(Twin.Of(new Lorenz96(200, 8), new Lorenz96(200, 9), Twin.Every(1, 200, 0.3), 40).Train(40, new()).Notes,
            note => note.Contains("plain defaults"));

    [Fact]
    public void What_cannot_be_tuned_is_refused() => Check.Refused(
        ("too few rows", () => s_twin.Train(19, new())),
        ("reservoir_alone", () => s_twin.Train(Rows, new() { Training = new() { Polynomial = 1, ReservoirAlone = true } })));

    [Fact]
    public void A_gain_counts_only_if_it_is_beyond_chance()
    {
        double[] errors = Sample.Normal(128, seed: 1);
        var plain = new Score(errors, 0, Lengths: 100);
        Assert.True(new Score([.. errors.Select(error => error - 0.1)], 0, 100).Beats(plain, standardErrors: 2));
        Assert.False(
            new Score([.. errors.Select((error, start) => error - (start < 16 ? 0.8 : 0))], 0, 100).Beats(plain, standardErrors: 2));
        Assert.True(plain.Beats(Score.Failed));
    }

    [Theory]
    [InlineData(3, 1)]
    [InlineData(3, 13)]
    [InlineData(37, 9)]
    public void The_polynomial_kernel_matches_the_reference(int variables, int members)
    {
        Model model = variables == 3 ? new Lorenz63() : new Lorenz96(variables, 8);
        Series states = Simulation.Run(model, Measurement.Of([0], 1), 50).Truth;
        PolynomialBasis basis = PolynomialBasis.Create(model, 2, RunningMoments.Of(states), null);
        var corrected = new PolynomialModel(basis, Sample.Normal(basis.WeightCount, seed: 2, deviation: 1e-3));
        Ensemble fast = Sample.Ensemble(variables, members, seed: 3, deviation: 8), plain = fast.Copy(), uncorrected = fast.Copy();
        Stepper stepper = corrected.CreateStepper(members);
        stepper.Step(fast);
        corrected.CreateStepper(members, Backend.Reference).Step(plain);
        model.CreateStepper(members).Step(uncorrected);
        Check.Close(plain, fast, 1e-12);
        Assert.NotEqual(uncorrected[0][0], fast[0][0], 6);
        Check.NoAllocation(() => stepper.Step(fast));
    }

    private static double[] Forecast(TrainingResult trained)
    {
        var forecast = new double[30];
        trained.Hybrid.Forecast(forecast);
        return forecast;
    }

    private readonly record struct ScaledLorenz(double B, double Unit) : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            (Vector<double> x, Vector<double> y, Vector<double> z) = (state[0] / Unit, state[1], state[2] * Unit);
            (rates[0], rates[1], rates[2]) = (10 * (y - x) * Unit, B * x - y - x * z, (x * y - 8.0 / 3 * z) / Unit);
        }
    }
}
