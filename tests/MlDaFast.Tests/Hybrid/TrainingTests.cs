namespace MlDaFast.Tests;

[Trait("Category", "Slow")]
public class TrainingTests
{
    private const int Rows = 3000, End = 3500, Lead = 20;

    [Theory]
    [InlineData(FilterKind.Etkf)]
    [InlineData(FilterKind.Stochastic)]
    public void Either_filter_trains_a_hybrid_that_beats_its_model(FilterKind kind) =>
        Beats(Twin.Lorenz63(End + Lead),
            Twin.Standard with { Filter = Twin.Standard.Filter with { Kind = kind, RelativeNoise = 0.03 } }, 0.5);

    [Fact]
    public void A_sensor_that_reads_every_tenth_row_still_teaches_it()
    {
        Twin twin = Twin.Lorenz63(End + Lead);
        for (int row = 0; row < End; row += 10)
            twin.Readings.Slice(row + 1, 9).Values.Fill(double.NaN);
        Beats(twin, Twin.Standard with { Training = Twin.Standard.Training with { Ridge = 1 } }, 0.8);
    }

    [Fact]
    public void It_learns_how_a_known_input_really_acts() =>
        Beats(Cases.Driven(End + Lead), Twin.Standard with { Filter = Twin.Standard.Filter with { RelativeNoise = 0.5 } }, 0.1);

    [Theory]
    [InlineData("patches")]
    [InlineData("shared")]
    [InlineData("plane")]
    public void Local_hybrids_that_iterate_over_gaps_beat_their_model(string kind)
    {
        Twin twin = Cases.Data(kind);
        TrainingResult trained = twin.Train(Cases.TrainingRows, Cases.Settings(kind));
        Assert.InRange(
            twin.Follow(trained.Hybrid, Cases.Rows, Cases.Leads), 0, 0.8 * twin.Follow(trained.Baseline, Cases.Rows, Cases.Leads));
    }

    [Fact]
    public void A_users_own_analysis_takes_the_place_of_ours()
    {
        Twin twin = Twin.Lorenz63(500);
        TrainingResult Train(TrainingOptions options) => HybridTrainer.Train(twin.Model, twin.Sensors, twin.Readings, options);
        Assert.Equal(
            Readout(Train(new() { Settings = Twin.Paper with { Filter = Twin.Paper.Filter with { Kind = FilterKind.Stochastic } } })),
            Readout(Train(new() { Settings = Twin.Paper, CreateAnalysis = members => new StochasticEnkf(twin.Sensors, members) })));
    }

    [Fact]
    public void Fitting_to_the_filters_analyses_gives_the_trained_readout()
    {
        Twin twin = Twin.Lorenz63(500, 0);
        var analyses = new Series(500, 3);
        var options = new TrainingOptions { Settings = Twin.Paper, OnAnalysis = (row, mean) => mean.CopyTo(analyses[row]) };
        double[] trained = Readout(HybridTrainer.Train(twin.Model, twin.Sensors, twin.Readings, options));
        Assert.Equal(trained, HybridTrainer.Fit(twin.Model, analyses, options).Readout);
    }

    [Fact]
    public void Analyses_made_elsewhere_may_have_gaps_and_need_no_settings()
    {
        Twin twin = Twin.Lorenz63(End + Lead);
        var analyses = new Series(twin.Truth.Slice(0, Rows).Values.ToArray(), 3);
        analyses.Slice(1000, 30).Values.Fill(double.NaN);
        analyses[2900][1] = double.PositiveInfinity;
        HybridModel hybrid = HybridTrainer.Fit(twin.Model, analyses);
        double Error(Model model)
        {
            var forecaster = new Forecaster(new EnsembleFilter(model, twin.Sensors, Twin.Standard.Filter), model);
            twin.Follow(forecaster, Rows);
            return twin.Follow(forecaster, End, Lead);
        }

        Assert.InRange(Error(hybrid), 0, 0.3 * Error(twin.Model));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(155)]
    [InlineData(163)]
    public void Later_iterations_take_up_the_synchronised_states_and_change_no_bit(int sync)
    {
        Twin data = Cases.Data("iterated");
        int steps = 0;
        var member = new Ensemble(3, 1);
        Stepper stepper = data.Model.CreateStepper(1);
        void Step(Span<double> state, ReadOnlySpan<double> _)
        {
            member.Fill(state);
            stepper.Step(member);
            member.GetMember(0, state);
            steps++;
        }

        (double[] Readout, int Steps) Train(AnalysisObserver observer)
        {
            steps = 0;
            HybridSettings settings = Twin.Paper with { Training = Twin.Paper.Training with { Iterations = 4, Sync = sync } };
            var options = new TrainingOptions { Settings = settings, OnAnalysis = observer, ObserveEveryPass = true };
            var model = new StepFunctionModel(Step, [1, 1, 20], 0.01);
            return (Readout(HybridTrainer.Train(model, data.Sensors, data.Readings, options)), steps);
        }

        // An observer of every pass must be shown every row, so it makes training synchronise again.
        var (reused, repeated) = (Train(null), Train((_, _) => { }));
        Assert.Equal(repeated.Readout, reused.Readout);
        Assert.Equal(2 * (sync - 1) * Twin.Paper.Filter.Members, repeated.Steps - reused.Steps);
    }

    [Fact]
    public void An_iteration_that_blows_up_is_abandoned_and_its_analyses_are_never_shown()
    {
        const int Rows = 400;
        Twin twin = Twin.Lorenz63(Rows);
        (List<double> Means, TrainingResult Result) Train(int iterations)
        {
            List<double> means = [];
            int updates = 0;
            return (means, HybridTrainer.Train(twin.Model, twin.Sensors, twin.Readings, new()
            {
                Settings = Twin.Paper with { Training = Twin.Paper.Training with { Iterations = iterations } },
                CreateAnalysis = members => new FailingEtkf(twin.Sensors, members, () => ++updates == Rows + Rows / 2),
                OnAnalysis = (_, mean) => means.AddRange(mean),
            }));
        }

        (List<double> means, TrainingResult result) = Train(iterations: 2);
        Assert.Equal(Train(iterations: 1).Means, means);
        Assert.Equal((1, Cycling.Model), (result.Settings.Training.Iterations, result.Settings.Training.Cycling));
        Assert.Contains(result.Notes, note => note.Contains("Iteration 2 is abandoned"));
    }

    [Fact]
    public void Mistakes_and_failures_say_what_to_change()
    {
        Twin twin = Twin.Lorenz63(200), driven = Cases.Driven(200);
        driven.Inputs[17][0] = double.NaN;
        Check.Refused(
            ("too few rows to train on: 55, where training.sync = 50 needs at least 60", () => twin.Train(55, Twin.Paper)),
            ("too few rows", () => twin.Train(19, new())),
            ("readings has 3 values, but 1", () => (twin with { Sensors = Measurement.Of([0], 1) }).Train(200, Twin.Paper)),
            ("analyses has 2 values, but 3", () => HybridTrainer.Fit(twin.Model, new Series(200, 2))),
            ("known inputs", () => (driven with { Inputs = null }).Train(200, Twin.Paper)),
            ("missing in row 17", () => driven.Train(200, Twin.Paper)));

        string Failure(Twin data, HybridSettings settings) => Assert.Throws<NumericalException>(() => data.Train(200, settings)).Message;
        HybridSettings singular =
            Twin.Paper with { Reservoir = Twin.Paper.Reservoir with { Size = 300 }, Training = Twin.Paper.Training with { Ridge = 0 } };
        Assert.Contains("Raise training.ridge", Failure(twin, singular));
        foreach (HybridSettings settings in (HybridSettings[])[Twin.Paper, new()])
        {
            Assert.Matches(
                @"blew up at row \d+\. Raise model.substeps", Failure(twin with { Model = new Lorenz63(timeStep: 5) }, settings));
        }

        twin.Readings.Slice(20, 180).Values.Fill(double.NaN);
        Assert.Contains("readings are missing", Failure(twin, Twin.Paper));
    }

    private static double[] Readout(TrainingResult trained) => ((HybridModel)trained.Hybrid.Model).Readout.ToArray();

    private static void Beats(Twin twin, HybridSettings settings, double factor)
    {
        TrainingResult trained = twin.Train(Rows, settings);
        Assert.InRange(twin.Follow(trained.Hybrid, End, Lead), 0, factor * twin.Follow(trained.Baseline, End, Lead));
    }

    private sealed class FailingEtkf(Measurement measurement, int members, Func<bool> fails) : Analysis(measurement, members)
    {
        private readonly Etkf _etkf = new(measurement, members);

        protected override void UpdateCore(Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation, long seed)
        {
            _etkf.Update(ensemble, predicted, reading, inflation, seed);
            if (fails())
                ensemble[0].Fill(double.NaN);
        }
    }
}
