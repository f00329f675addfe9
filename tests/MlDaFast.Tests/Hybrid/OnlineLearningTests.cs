using Xunit.Abstractions;

namespace MlDaFast.Tests;

[Trait("Category", "Slow")]
public class OnlineLearningTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Without_forgetting_it_equals_training_on_all_the_rows_at_once(bool withGaps)
    {
        const int First = 400;
        const int Rows = 1000;
        Twin twin = Twin.Lorenz63(Rows);
        if (withGaps)
        {
            // Training ends inside the first gap, whose last row is then the first that the live forecaster sees.
            twin.Readings.Slice(First - 20, 19).Values.Fill(double.NaN);
            twin.Readings.Slice(600, 30).Values.Fill(double.NaN);
        }

        Forecaster live = twin.Train(
            First, Twin.Paper with { Training = Twin.Paper.Training with { Online = true, RefitEvery = 1 } }).Hybrid;
        double[] before = Readout(live);
        while (live.Filter.Rows < Rows)
            live.Assimilate(twin.Readings[(int)live.Filter.Rows]);

        double[] batch = Readout(twin.Train(Rows, Twin.Paper).Hybrid);
        Check.Close(batch, Readout(live), 1e-6);
        Assert.True(Twin.Distance(batch, before) > 1e-3);
    }

    [Fact]
    public void With_forgetting_it_follows_a_drift_that_a_frozen_hybrid_cannot()
    {
        const int TrainingRows = 5_000;
        const int DriftRows = 20_000;
        const int Scored = 2_000;
        const int Lead = 20;
        Twin twin = Drifting(TrainingRows, DriftRows, Lead);
        (double Early, double Late) Errors(Forecaster forecaster, string name)
        {
            double early = twin.Follow(forecaster, TrainingRows + Scored, Lead);
            twin.Follow(forecaster, TrainingRows + DriftRows - Scored);
            double late = twin.Follow(forecaster, TrainingRows + DriftRows, Lead);
            output.WriteLine($"{name}: {early:F3}, then {late:F3}");
            return (early, late);
        }

        TrainingResult Train(bool online, double? forgetting = null) => twin.Train(TrainingRows, Twin.Standard with
        {
            Filter = Twin.Standard.Filter with { RelativeNoise = 0.03 },
            Training = Twin.Standard.Training with { Online = online, Forgetting = forgetting },
        });

        TrainingResult offline = Train(online: false);
        var model = Errors(offline.Baseline, "model");
        var frozen = Errors(offline.Hybrid, "frozen");
        var remembering = Errors(Train(online: true).Hybrid, "online");
        var forgetful = Errors(Train(online: true, 0.999).Hybrid, "forgetting");

        Assert.True(frozen.Early < 0.5 * model.Early && frozen.Late > 3 * frozen.Early);
        Assert.True(forgetful.Late < 0.6 * remembering.Late && remembering.Late < frozen.Late);
        Assert.InRange(forgetful.Late, 0, 1.5 * frozen.Early);
    }

    [Fact]
    public void An_outlier_does_not_enter_the_readout()
    {
        Twin clean = Twin.Lorenz63(2010);
        Twin spoilt = Twin.Lorenz63(2010);
        spoilt.Readings[1100][0] = 300;
        double Error(Twin twin)
        {
            Forecaster hybrid = twin.Train(1000, Twin.Standard with { Training = Twin.Standard.Training with { Online = true } }).Hybrid;
            twin.Follow(hybrid, 1500);
            return twin.Follow(hybrid, 2000, lead: 10);
        }

        Assert.InRange(Error(spoilt), 0, 1.1 * Error(clean));
    }

    [Fact]
    public void A_Gram_matrix_that_has_become_singular_does_not_stop_the_learning()
    {
        Twin twin = Twin.Lorenz63(2010);
        TrainingSettings training = Twin.Paper.Training with { Online = true, Forgetting = 0.5, RefitEvery = 4, Ridge = 0 };
        Forecaster hybrid = twin.Train(1000, Twin.Paper with { Reservoir = Twin.Paper.Reservoir with { Size = 8 }, Training = training })
            .Hybrid;
        double[] state = [1, 2, 3];
        double[] next = [2, 1, 5];
        double[] forecast = new double[3];
        for (int row = 0; row < 400; row++)
            hybrid.Online.Learn(state, row < 300 ? state : next, new StepInterval(hybrid.Model, 1));

        var run = new FreeRun(hybrid.Model, 1, Backend.Simd);
        run.States.Fill(state);
        run.Memory.CopyFrom(hybrid.Memory);
        run.Step();
        run.States.GetMember(0, forecast);
        Check.Close(next, forecast, 1e-6);
    }

    private static double[] Readout(Forecaster forecaster) => ((HybridModel)forecaster.Model).Readout.ToArray();

    /// <summary>Lorenz 63 whose b is 28 during training and then rises to 34, with a model that always has 30.8.</summary>
    private static Twin Drifting(int steadyRows, int driftRows, int moreRows)
    {
        int row = 0;
        var member = new Ensemble(3, 1);
        void Step(Span<double> state, ReadOnlySpan<double> _)
        {
            member.Fill(state);
            new Lorenz63(b: 28 + 6.0 * Math.Max(row++ - steadyRows, 0) / driftRows).CreateStepper(1).Step(member);
            member.GetMember(0, state);
        }

        var truth = new StepFunctionModel(Step, [-5, -7, 20], timeStep: 0.01);
        return Twin.Of(truth, new Lorenz63(b: 30.8), Measurement.Of([0, 1, 2], 0.1), steadyRows + driftRows + moreRows);
    }
}
