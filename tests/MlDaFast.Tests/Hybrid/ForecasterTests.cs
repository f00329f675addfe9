namespace MlDaFast.Tests;

[Trait("Category", "Slow")]
public class ForecasterTests
{
    public static TheoryData<string> Kinds => [.. Cases.Names];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Cloning_or_saving_at_any_row_changes_no_later_bit(string kind)
    {
        Twin twin = Cases.Data(kind);
        twin.Readings[Cases.TrainingRows + 70][0] += Cases.Settings(kind).Training.Method == TrainingMethod.Paper ? 0 : 1000;
        Forecaster steady = Cases.Trained(kind);
        Forecaster restless = Cases.Trained(kind);
        for (int row = Cases.TrainingRows; row < Cases.Rows; row++)
        {
            Assert.Equal(Cycle(twin, steady, row), Cycle(twin, restless, row));
            if (row % 3 == 0)
            {
                restless = row % 2 == 0
                    ? restless.Clone()
                    : ForecasterState.Import(Saved(restless), new(twin.Model, twin.Sensors, Backend.Simd));
            }
        }

        Assert.Equal(Saved(steady).Arrays, Saved(restless).Arrays);
    }

    [Fact]
    public void A_first_background_survives_cloning_and_saving()
    {
        Twin twin = Twin.Lorenz63(Cases.Leads);
        var original = new Forecaster(new EnsembleFilter(twin.Model, twin.Sensors, new() { Members = 5 }), twin.Model);
        original.Filter.Start(Sample.Ensemble(3, 5, seed: 1));
        Forecaster[] copies = [original.Clone(), ForecasterState.Import(Saved(original), new(twin.Model, twin.Sensors, Backend.Simd))];

        double[] expected = Cycle(twin, original, 0);
        Assert.All(copies, copy => Assert.Equal(expected, Cycle(twin, copy, 0)));
        Assert.Equal(original.Filter.Innovations, original.Clone().Filter.Innovations);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_thread_count_changes_no_bit(string kind)
    {
        Twin twin = Cases.Data(kind);
        Forecaster alone = Cases.Trained(kind);
        Forecaster threaded = Cases.Train(kind, Backend.Simd.WithThreads(3));
        for (int row = Cases.TrainingRows; row < Cases.TrainingRows + 30; row++)
            Assert.Equal(Cycle(twin, alone, row), Cycle(twin, threaded, row));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_reference_backend_goes_on_the_same_way(string kind)
    {
        Twin twin = Cases.Data(kind);
        Forecaster fast = Cases.Trained(kind);
        Forecaster reference = fast.Clone(Backend.Reference);
        for (int row = Cases.TrainingRows; row < Cases.TrainingRows + 50; row++)
            Check.Close(Cycle(twin, reference, row), Cycle(twin, fast, row), 1e-7);
    }

    [Theory]
    [InlineData("iterated")]
    [InlineData("online")]
    [InlineData("shared")]
    public void Clones_on_many_threads_do_not_disturb_each_other(string kind)
    {
        Twin twin = Cases.Data(kind);
        Forecaster source = Cases.Trained(kind).Clone(Backend.Simd.WithThreads(2));
        double[] Run(int firstRow)
        {
            Forecaster own = source.Clone();
            Assert.Equal(kind != "online", ReferenceEquals(source.Model, own.Model));
            return [.. Enumerable.Range(firstRow, 60).SelectMany(row => Cycle(twin, own, row))];
        }

        int[] firstRows = [.. Enumerable.Range(Cases.TrainingRows, 6)];
        double[][] expected = Array.ConvertAll(firstRows, Run);
        Assert.Equal(expected, firstRows.AsParallel().AsOrdered().WithDegreeOfParallelism(firstRows.Length).Select(Run));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Nothing_live_allocates_even_through_gaps_outliers_and_refits(string kind)
    {
        Twin twin = Cases.Data(kind);
        twin.Readings[Cases.TrainingRows + 70][0] += Cases.Settings(kind).Training.Method == TrainingMethod.Paper ? 0 : 1000;
        Forecaster rehearsal = Cases.Trained(kind);
        Forecaster measured = Cases.Trained(kind);
        Queue<(Forecaster, EnsembleForecast)> runs = new(
            [.. ((Forecaster[])[rehearsal, measured]).Select(f => (f, f.CreateEnsembleForecast(Cases.Leads)))]);
        var forecast = new double[Cases.Leads * twin.Model.Dimension];
        double[] inputs = twin.InputsAt(0, Cases.Leads).ToArray();
        Check.NoAllocation(repeats: 1, action: () =>
        {
            (Forecaster forecaster, EnsembleForecast members) = runs.Dequeue();
            for (int row = Cases.TrainingRows; row < Cases.Rows; row++)
            {
                forecaster.Assimilate(twin.Readings[row], twin.InputsAt(row));
                forecaster.TryForecast(forecast, out _, inputs);
                forecaster.TryForecast(members, out _, inputs);
                members.Quantile(1, 0, 0.9);
            }
        });
    }

    [Fact]
    public void A_million_cycles_of_online_learning_allocate_nothing_and_stay_skilful()
    {
        const int Half = 500_000;
        const int Lead = 10;
        Twin twin = Twin.Lorenz63(2 * Half + 2000);
        TrainingSettings online = Twin.Standard.Training with { Online = true, Forgetting = 0.9999 };
        TrainingResult trained = twin.Train(
            1000, Twin.Standard with { Training = online, Reservoir = Twin.Standard.Reservoir with { Size = 16 } });
        Forecaster hybrid = trained.Hybrid;
        double[] forecast = new double[3];
        int row = 1000;
        void Cycles(int count)
        {
            for (int end = row + count; row < end; row++)
            {
                hybrid.Assimilate(twin.Readings[row]);
                hybrid.Forecast(forecast);
            }
        }

        Check.NoAllocation(() => Cycles(row == 1000 ? 300 : 2 * Half), repeats: 1);
        Assert.InRange(twin.Follow(hybrid, row + 500, Lead), 0, 0.5 * twin.Follow(trained.Baseline, 1500, Lead));
    }

    [Fact]
    public void An_ensemble_forecast_gives_its_members_statistics()
    {
        var doubling = new StepFunctionModel((state, _) => state[0] *= 2, [1], timeStep: 1);
        var forecaster = new Forecaster(new EnsembleFilter(doubling, Measurement.Of([0], 1), new() { Members = 3 }), doubling);
        var background = new Ensemble(1, 3);
        ((double[])[4, 1, 1]).CopyTo(background[0]);
        forecaster.Filter.Start(background);
        EnsembleForecast members = forecaster.CreateEnsembleForecast(2);
        Assert.Throws<InvalidOperationException>(() => forecaster.Forecast(members));
        forecaster.Assimilate([double.NaN]);
        forecaster.Forecast(members);

        Assert.Equal((8, Math.Sqrt(48)), (members.Mean(2, 0), members.Spread(2, 0)));
        Assert.Equal([4, 4, 10, 16], ((double[])[0, 0.5, 0.625, 1]).Select(probability => members.Quantile(2, 0, probability)));
    }

    [Fact]
    public void A_forecast_that_blows_up_names_its_lead_and_harms_nothing()
    {
        var squaring = new StepFunctionModel((state, _) => state[0] *= state[0], [1], timeStep: 1);
        var forecaster = new Forecaster(new EnsembleFilter(squaring, Measurement.Of([0], 1e-3)), squaring);
        forecaster.Assimilate([10]);
        var forecast = new double[12];

        Assert.Contains("lead 9", Assert.Throws<NumericalException>(() => forecaster.Forecast(forecast)).Message);
        Assert.Contains(
            "lead 9", Assert.Throws<NumericalException>(() => forecaster.Forecast(forecaster.CreateEnsembleForecast(12))).Message);
        Assert.False(forecaster.TryForecast(forecast, out int finite));
        Assert.Equal((8, 4), (finite, forecast.Count(double.IsNaN)));
        Assert.True(forecaster.TryForecast(forecast.AsSpan(0, 8), out _));
        Check.Refused(("whole number of states", () => Cases.Trained("paper").Forecast(new double[4])));
    }

    [Fact]
    public void Outside_its_trained_range_the_hybrid_says_so_and_is_the_model_until_it_is_back()
    {
        Twin twin = Twin.Lorenz63(2600);
        Forecaster hybrid = twin.Train(2000, Twin.Standard with { Training = Twin.Standard.Training with { Cycling = Cycling.Hybrid } })
            .Hybrid;
        double usual = twin.Follow(hybrid, 2200);
        Assert.False(hybrid.LeftTrainedRange);
        long fallbacks = hybrid.Filter.Health.Fallbacks;

        var forecast = new double[3];
        var plain = new Ensemble(3, 1);
        for (int row = 0; row < 10; row++)
            hybrid.Assimilate([60, 60, 150]);
        hybrid.Forecast(forecast);
        plain.Fill(hybrid.Filter.Mean);
        ((CorrectedModel)hybrid.Model).Beneath.CreateStepper(1).Step(plain);
        Assert.True(hybrid.LeftTrainedRange && hybrid.Filter.Health.Fallbacks > fallbacks);
        Assert.Equal(plain[2][0], forecast[2], 1e-12);

        twin.Follow(hybrid, 2390);
        Assert.InRange(twin.Follow(hybrid, 2590), 0, 2 * usual);
        Assert.False(hybrid.LeftTrainedRange);
    }

    private static Snapshot Saved(Forecaster forecaster)
    {
        var snapshot = new Snapshot();
        forecaster.Export(snapshot);
        return snapshot;
    }

    /// <summary>All that one live row gives: the analysis, a forecast, and an ensemble forecast.</summary>
    private static double[] Cycle(Twin twin, Forecaster forecaster, int row)
    {
        var forecast = new double[2 * twin.Model.Dimension];
        EnsembleForecast members = forecaster.CreateEnsembleForecast(2);
        forecaster.Assimilate(twin.Readings[row], twin.InputsAt(row));
        forecaster.TryForecast(forecast, out _, twin.InputsAt(row + 1));
        forecaster.TryForecast(members, out _, twin.InputsAt(row + 1));
        return [.. forecaster.Filter.Mean, .. forecast, .. members[2][0]];
    }
}
