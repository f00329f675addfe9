using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public class MixedPrecisionTests
{
    private static readonly Backend s_mixed = Backend.Simd.WithPrecision(Precision.Mixed);

    [Theory]
    [InlineData(5, 2, 1, 0, false)]
    [InlineData(4, 15, 37, 0, false)]
    [InlineData(13, 17, 131, 0, false)]
    [InlineData(9, 70, 257, 0, false)]
    [InlineData(11, 20, 9, 3, true)]
    [InlineData(12, 7, 130, 6, false)]
    [InlineData(12, 41, 8, 4, true)]
    public void Single_precision_steps_as_the_reference_does(int variables, int members, int nodes, int patch, bool shared)
    {
        HybridModel hybrid = Arbitrary(variables, nodes, patch, shared, weight: 0.02);
        Ensemble expected = Sample.Ensemble(variables, members, seed: 3);
        Ensemble actual = expected.Copy();
        Stepper reference = hybrid.CreateStepper(members, Backend.Reference);
        Stepper mixed = hybrid.CreateStepper(members, s_mixed);
        for (int step = 0; step < 3; step++)
        {
            reference.Step(expected);
            mixed.Step(actual);
        }

        Assert.True(ReservoirBank.Of(mixed).IsSingle);
        Check.Close(expected, actual, 2e-6);
        Check.NoAllocation(() => mixed.Step(actual));
    }

    [Fact]
    public unsafe void The_single_tanh_is_within_its_stated_rounding()
    {
        Span<float> lanes = stackalloc float[2 * PortableSingles.Count];
        foreach (float x in Enumerable.Range(-12_000, 24_001).Select(step => step / 1000f).Append(float.MaxValue).Append(1e-20f))
        {
            fixed (float* result = lanes)
                PortableSingles.Tanh(PortableSingles.Of(x)).Store((double*)result);

            Assert.Equal(Math.Tanh(x), lanes[0], Singles.Rounding * Math.Min(Math.Abs(x), 1));
        }
    }

    [Theory]
    [InlineData("iterated")]
    [InlineData("online")]
    [InlineData("shared")]
    public void A_mixed_filter_stays_beside_the_double_one_and_is_saved_exactly(string kind)
    {
        Twin twin = Cases.Data(kind);
        Forecaster exact = Cases.Trained(kind);
        Forecaster mixed = exact.Clone(s_mixed);
        twin.Follow(mixed, Cases.TrainingRows + 10);
        var saved = new Snapshot();
        mixed.Export(saved);
        Forecaster loaded = ForecasterState.Import(saved, new(twin.Model, twin.Sensors, s_mixed));

        double error = twin.Follow(mixed, Cases.TrainingRows + 25);
        twin.Follow(exact, Cases.TrainingRows + 25);
        Assert.Equal(error, twin.Follow(loaded, Cases.TrainingRows + 25));
        Assert.True(mixed.MemberMemory.IsSingle && mixed.PrecisionNote is null && !exact.MemberMemory.IsSingle);
        Check.Close(exact.Filter.Mean, mixed.Filter.Mean, 1e-4);
    }

    [Fact]
    public void Weights_that_would_magnify_the_rounding_stay_in_double_with_a_note()
    {
        HybridModel cancelling = Arbitrary(5, 50, patch: 0, shared: false, weight: 100);
        Forecaster On(Backend backend) => new(new EnsembleFilter(cancelling, Measurement.Of([0], 1), backend: backend), cancelling);

        Assert.False(On(s_mixed).MemberMemory.IsSingle);
        Assert.Contains("Double precision is used", On(s_mixed).PrecisionNote);
        Assert.Null(On(Backend.Simd).PrecisionNote);
    }

    [Fact]
    public void Weights_that_outgrow_single_precision_take_the_states_with_them()
    {
        HybridModel hybrid = Arbitrary(5, 50, patch: 0, shared: false, weight: 0.02);
        Stepper[] steppers = [hybrid.CreateStepper(3), hybrid.CreateStepper(3, s_mixed)];
        Ensemble[] states = [Sample.Ensemble(5, 3, seed: 1), Sample.Ensemble(5, 3, seed: 1)];
        for (int step = 0; step < 2; step++)
        {
            steppers[0].Step(states[0]);
            steppers[1].Step(states[1]);
            hybrid.MutableReadout[0] = 30;
        }

        Assert.False(ReservoirBank.Of(steppers[1]).IsSingle);
        Check.Close(states[0], states[1], 2e-5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Thousands_of_patches_are_learnt_from_in_groups_with_the_same_bits_on_any_threads(bool shared)
    {
        const int Variables = 3100;
        HybridModel shape = Arbitrary(Variables, nodes: 4, patch: 1, shared, weight: 0);
        var states = new Series(Sample.Normal(4 * Variables, seed: 1), Variables);
        var recording = new Recording(states, shape.TimeStep);
        double[] Learn(Backend backend)
        {
            var learner = new ReadoutLearner(shape.Layout, backend);
            learner.Follow(states[0], states[1], recording, 1);
            learner.Learn(states[1], states[2], recording, 2);
            learner.Learn(states[2], states[3], recording, 3);
            return [.. learner.Solve(1, 1, shape.Range).Readout];
        }

        double[] alone = Learn(Backend.Simd);
        Assert.Equal(alone, Learn(Backend.Simd.WithThreads(3)));
        Check.Close(Learn(Backend.Reference), alone, 1e-9);

        // The last patch is in the last group, and must have been heard.
        states[3][^1] += 1;
        Assert.NotEqual(alone[^1], Learn(Backend.Simd)[^1]);
    }

    private static HybridModel Arbitrary(int variables, int nodes, int patch, bool shared, double weight)
    {
        double[] Filled(double value) => [.. Enumerable.Repeat(value, variables)];
        var moments = new Moments(Filled(0), Filled(1), Filled(-1e4), Filled(1e4));
        var reservoir = new ReservoirSettings
        {
            Size = nodes,
            Degree = 1,
            SpectralRadius = 0.6,
            InputScale = 0.5,
            Patch = patch,
            Halo = Math.Min(patch, 1),
            Shared = shared,
        };
        HybridLayout layout = HybridLayout.Draw(new Lorenz96(variables), new() { Reservoir = reservoir }, moments, null);
        return new(layout, Sample.Normal(layout.ReadoutCount * layout.ReadoutLength, seed: 2, weight), moments);
    }
}
