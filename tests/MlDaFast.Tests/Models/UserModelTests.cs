using System.Numerics;

namespace MlDaFast.Tests;

public class UserModelTests
{
    [Theory]
    [InlineData("simd", 1)]
    [InlineData("simd", 13)]
    [InlineData("reference", 5)]
    public void A_forced_oscillator_follows_its_exact_solution(string backend, int members)
    {
        Ensemble start = Sample.Ensemble(2, members, seed: 1), states = start.Copy(), force = Sample.Ensemble(1, members, seed: 2);
        Stepper stepper = new RungeKuttaModel<Oscillator>(default, [1, 0], timeStep: 1, substeps: 100, inputCount: 1)
            .CreateStepper(members, Sample.Backend(backend));
        stepper.Step(states, force);

        for (int member = 0; member < members; member++)
        {
            double expected = force[0][member] + (start[0][member] - force[0][member]) * Math.Cos(1) + start[1][member] * Math.Sin(1);
            Assert.Equal(expected, states[0][member], 1e-9);
        }
        Check.NoAllocation(() => stepper.Step(states, force), repeats: 2);
    }

    [Fact]
    public void A_step_function_sees_each_member_with_its_own_inputs()
    {
        var model = new StepFunctionModel((state, inputs) => state[0] = 2 * state[0] + inputs[0], [7], timeStep: 1, inputCount: 1);
        Ensemble states = new(1, 2), inputs = new(1, 2);
        states.SetMember(0, [1]);
        states.SetMember(1, [2]);
        inputs.SetMember(0, [10]);
        inputs.SetMember(1, [20]);
        Stepper stepper = model.CreateStepper(2);
        stepper.Step(states, inputs);

        Assert.Equal([12, 24], states[0].ToArray());
        Check.NoAllocation(() => stepper.Step(states, inputs));
        Assert.ThrowsAny<ArgumentException>(() => stepper.Step(states));
    }

    [Fact]
    public void The_start_is_copied_and_checked()
    {
        double[] given = [1, 2], start = new double[2];
        var model = new RungeKuttaModel<Oscillator>(default, given, 0.1);
        given[0] = 5;
        model.GetStart(start, seed: 9);

        Assert.Equal([1, 2], start);
        Assert.Throws<ArgumentException>(() => model.GetStart(new double[3]));
        Assert.Throws<ArgumentException>(() => new RungeKuttaModel<Oscillator>(default, [1, double.NaN], 0.1));
        Assert.Throws<ArgumentException>(() => new StepFunctionModel((_, _) => { }, [], 0.1));
        Assert.Throws<ArgumentException>(() => new StepFunctionModel((_, _) => { }, [1, 2], 0.1, grid: new Grid(3)));
    }

    private readonly struct Oscillator : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            rates[0] = state[1];
            rates[1] = inputs[0] - state[0];
        }
    }
}
