namespace MlDaFast.Tests;

public class HybridStepperTests
{
    /// <summary>Large enough for the packed readout, on the processors that use it.</summary>
    [Fact]
    public void An_ensemble_matches_the_reference_before_and_after_the_weights_change()
    {
        const int Variables = 15;
        const int Members = 19;
        var settings = Twin.Paper with { Reservoir = Twin.Paper.Reservoir with { Size = 200 } };
        var states = new Series(Sample.Normal(100 * Variables, seed: 1), Variables);
        HybridModel hybrid = HybridTrainer.Fit(new Lorenz96(Variables), states, new() { Settings = settings });
        Stepper fast = hybrid.CreateStepper(Members);
        Stepper plain = hybrid.CreateStepper(Members, Backend.Reference);

        for (int step = 0; step < 3; step++)
        {
            Ensemble actual = Sample.Ensemble(Variables, Members, seed: step);
            Ensemble expected = actual.Copy();
            fast.Step(actual);
            plain.Step(expected);
            Check.Close(expected, actual, 1e-10);
            Sample.Normal(hybrid.Readout.Length, seed: step).CopyTo(hybrid.MutableReadout);
        }

        var members = new Ensemble(Variables, Members);
        Check.NoAllocation(() => fast.Step(members));
    }
}
