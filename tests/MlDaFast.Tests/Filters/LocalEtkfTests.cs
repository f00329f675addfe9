namespace MlDaFast.Tests;

public class LocalEtkfTests
{
    [Theory]
    [InlineData(13, 1, 1, true, 13, 5, 2.2)]
    [InlineData(13, 1, 1, false, 6, 2, 1.5)]
    [InlineData(3, 1, 2, true, 4, 3, 0.9)]
    [InlineData(21, 1, 1, true, 5, 12, 1.1)]
    [InlineData(9, 1, 3, false, 30, 9, 20)]
    [InlineData(9, 4, 2, true, 25, 6, 1.2)]
    [InlineData(4, 7, 1, false, 9, 8, 1.3)]
    [InlineData(1, 5, 1, true, 1, 4, 0.8)]
    public void It_matches_the_reference_with_scattered_and_missing_readings(
        int width, int height, int fields, bool periodic, int readings, int members, double halfWidth) =>
        MatchesReference(new Grid(width, height, fields, periodic), readings, members, halfWidth, noise: 0.5, tolerance: 1e-11);

    [Theory]
    [InlineData(1e3, 1e-12)]
    [InlineData(0.03, 1e-10)]
    [InlineData(2e-3, 1e-8)]
    [InlineData(1e-4, 1e-6)]
    public void It_matches_the_reference_however_exact_the_readings(double noise, double tolerance)
    {
        MatchesReference(new Grid(11), readings: 14, members: 5, halfWidth: 2.1, noise, tolerance);
        MatchesReference(new Grid(11), readings: 4, members: 7, halfWidth: 1.1, noise, tolerance);
    }

    [Theory]
    [InlineData("simd", 12, 7)]
    [InlineData("simd", 5, 20)]
    [InlineData("reference", 12, 7)]
    public void An_unlimited_radius_gives_the_ETKF(string backend, int readings, int members) =>
        MatchesGlobal(Sample.Backend(backend), readings, members);

    [Fact]
    [Trait("Category", "Slow")]
    public void Large_ensembles_give_the_ETKF_too()
    {
        MatchesGlobal(Backend.Simd, readings: 100, members: 96);
        MatchesGlobal(Backend.Simd, readings: 100, members: 97);
    }

    [Theory]
    [InlineData("simd")]
    [InlineData("reference")]
    public void One_reading_gives_the_tapered_Kalman_gain_and_leaves_far_points_alone(string backend)
    {
        Ensemble background = new(20, 2);
        Ensemble predicted = new(1, 2);
        for (int point = 0; point < 20; point++)
        {
            background[point][0] = -1;
            background[point][1] = 1;
        }

        background[0].CopyTo(predicted[0]);
        Ensemble analysis = background.Copy();
        new LocalEtkf(Field(new Grid(20)), Measurement.Of([19], 1), 2, halfWidth: 2, Sample.Backend(backend))
            .Update(analysis, predicted, [1], inflation: 1.5);

        double[] tapers = [1, 263.0 / 384, 5.0 / 24, 19.0 / 1152];
        for (int distance = 0; distance < tapers.Length; distance++)
        {
            double gain = 3 / (3 + 1 / tapers[distance]);
            double spread = Math.Sqrt(1.5 * (1 - gain));
            Check.Close([gain - spread, gain + spread], analysis[19 - distance], 1e-13);
            Check.Close([gain - spread, gain + spread], analysis[(19 + distance) % 20], 1e-13);
        }

        Check.Close(background.Slice(3, 13), analysis.Slice(3, 13), 0);
    }

    [Fact]
    public void The_quadrature_gives_the_root_over_each_whole_range()
    {
        for (double range = 4; range < 2e7; range *= 4)
        {
            RootQuadrature quadrature = RootQuadrature.Covering(range);
            for (double x = range; x >= 1; x /= Math.Pow(2, 0.125))
            {
                Assert.Equal(
                    1, Math.Sqrt(x) * quadrature.Weights.Zip(quadrature.Shifts, (weight, shift) => weight / (x - 1 + shift)).Sum(), 1e-13);
            }
        }

        Assert.Null(RootQuadrature.Covering(double.NaN));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Seven_members_track_Lorenz_96()
    {
        const int Members = 7;
        const int Settling = 300;
        const int Rows = 4000;
        var model = new Lorenz96();
        var filter = new LocalEtkf(model, Measurement.Of([.. Enumerable.Range(0, 40)], 1), Members, 7.3);
        Stepper truthStepper = model.CreateStepper(1);
        Stepper stepper = model.CreateStepper(Members);
        Ensemble truth = new(40, 1);
        Ensemble ensemble = Sample.Ensemble(40, Members, seed: 1);
        var state = new double[40];
        model.GetStart(state, seed: 2);
        truth.Fill(state);
        for (int i = 0; i < 40 * Members; i++)
            ensemble[i / Members][i % Members] += state[i / Members];

        double total = 0;
        for (int row = -Settling; row < Rows; row++)
        {
            truthStepper.Step(truth);
            stepper.Step(ensemble);
            filter.Update(ensemble, ensemble, [.. Sample.Normal(40, seed: row).Select((noise, i) => truth[i][0] + noise)], inflation: 1.08);
            total += row < 0
                ? 0
                : Math.Sqrt(Enumerable.Range(0, 40).Average(i => Math.Pow(ensemble[i].ToArray().Average() - truth[i][0], 2)));
        }

        Assert.InRange(total / Rows, 0.18, 0.24);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Threads_change_nothing_and_no_cycle_allocates()
    {
        var grid = new Grid(1501);
        (Measurement measurement, Ensemble predicted, double[] reading) = Scatter(grid, 1100, 10, noise: 0.5);
        Ensemble alone = Sample.Ensemble(grid.Variables, 10, seed: 1);
        Ensemble shared = alone.Copy();
        new LocalEtkf(Field(grid), measurement, 10, 3).Update(alone, predicted, reading, 1.1);
        var threaded = new LocalEtkf(Field(grid), measurement, 10, 3, Backend.Simd.WithThreads(3));
        threaded.Update(shared, predicted, reading, 1.1);

        Check.Close(alone, shared, 0);
        Check.NoAllocation(() => threaded.Update(shared, predicted, reading, 1.1), repeats: 3);
    }

    [Theory]
    [InlineData("simd")]
    [InlineData("reference")]
    public void A_prediction_that_blew_up_fails_before_anything_changes(string backend)
    {
        Ensemble background = Sample.Ensemble(30, 4, seed: 1);
        Ensemble analysis = background.Copy();
        Ensemble predicted = Sample.Ensemble(2, 4, seed: 2);
        var filter = new LocalEtkf(Field(new Grid(30)), Measurement.Of([0, 25], 1), 4, 1, Sample.Backend(backend));
        predicted[1][3] = double.PositiveInfinity;

        Assert.Throws<NumericalException>(() => filter.Update(analysis, predicted, [0, 0]));
        Check.Close(background, analysis, 0);
        filter.Update(analysis, predicted, [0, double.NaN]);
        Check.Close(background.Slice(2, 27), analysis.Slice(2, 27), 0);
    }

    [Fact]
    public void What_cannot_be_localised_is_explained()
    {
        var ring = new Lorenz96(4);
        Measurement direct = Measurement.Of([0], 1);
        (string Phrase, Action Act)[] cases =
        [
            ("no grid", () => _ = new LocalEtkf(new Lorenz63(), direct, 4, 1)),
            ("half-width", () => _ = new LocalEtkf(ring, direct, 4, double.NaN)),
            ("Variable 4", () => _ = new LocalEtkf(ring, Measurement.Of([4], 1), 4, 1)),
            ("position for reading 0", () => _ = new LocalEtkf(ring, Measurement.Linear(new double[,] { { 1, 1, 0, 0 } }, 1), 4, 1)),
            ("independent",
                () => _ = new LocalEtkf(ring, Measurement.Of([0, 1], Noise.Correlated(new[,] { { 1, 0.5 }, { 0.5, 1 } })), 4, 1)),
            ("whole copies", () => new LocalEtkf(ring, direct, 4, 1).Update(new Ensemble(6, 4), new Ensemble(1, 4), [0])),
        ];
        Assert.All(cases, bad => Assert.Contains(bad.Phrase, Assert.Throws<ArgumentException>(bad.Act).Message));
    }

    private static StepFunctionModel Field(Grid grid) => new((_, _) => { }, new double[grid.Variables], 1, grid: grid);

    /// <summary>Readings between the points and beyond the edges, every fifth missing.</summary>
    private static (Measurement Measurement, Ensemble Predicted, double[] Reading) Scatter(
        Grid grid, int readings, int members, double noise)
    {
        var random = new SeededRandom(readings);
        double Along(int extent) => extent == 1 ? 0 : (extent + 3) * random.NextUniform() - 2;
        Measurement measurement = Measurement.Nonlinear(
            readings, (_, _) => { }, Noise.Independent([.. Enumerable.Range(0, readings).Select(i => noise * (1 + i % 3))]))
            .At([.. Enumerable.Range(0, readings).Select(_ => new GridPoint(Along(grid.Width), Along(grid.Height)))]);
        return (measurement, Sample.Ensemble(readings, members, seed: 2),
            [.. Sample.Normal(readings, seed: 3).Select((value, i) => i % 5 == 3 ? double.NaN : value)]);
    }

    private static void MatchesReference(Grid grid, int readings, int members, double halfWidth, double noise, double tolerance)
    {
        (Measurement measurement, Ensemble predicted, double[] reading) = Scatter(grid, readings, members, noise);
        Ensemble expected = Sample.Ensemble(2 * grid.Variables, members, seed: 1);
        Ensemble actual = expected.Copy();
        new LocalEtkf(Field(grid), measurement, members, halfWidth, Backend.Reference).Update(expected, predicted, reading, 1.3);
        new LocalEtkf(Field(grid), measurement, members, halfWidth).Update(actual, predicted, reading, 1.3);
        Check.Close(expected, actual, tolerance);
    }

    private static void MatchesGlobal(Backend backend, int readings, int members)
    {
        var grid = new Grid(5, 2);
        (Measurement measurement, Ensemble predicted, double[] reading) = Scatter(grid, readings, members, noise: 0.5);
        reading = [.. reading.Select(value => double.IsNaN(value) ? 0 : value)];
        Ensemble expected = Sample.Ensemble(grid.Variables, members, seed: 1);
        Ensemble actual = expected.Copy();
        new Etkf(measurement, members).Update(expected, predicted, reading, 1.2);
        new LocalEtkf(Field(grid), measurement, members, double.PositiveInfinity, backend).Update(actual, predicted, reading, 1.2);
        Check.Close(expected, actual, 1e-11);
    }
}
