using System.Numerics;

namespace MlDaFast.Tests;

public class TimedModelTests
{
    private static readonly Recording s_uneven = new(new Series(4, 1), [5, 5.04, 5.3, 5.4], new Series(new double[] { 0, 1, 3, 2 }, 1));

    [Theory]
    [InlineData(IntegratorKind.RungeKutta)]
    [InlineData(IntegratorKind.Stiff)]
    public void Dynamics_in_code_see_the_time_and_moving_inputs(IntegratorKind kind)
    {
        Model model = new TimedModel<Forced>(default, [0], 0.1, inputCount: 1).WithHold(InputHold.Linear).WithIntegrator(new(kind, 8));
        Assert.Equal(Math.Sin(5.4) - Math.Sin(5) + 0.02 + 0.52 + 0.25, Follow(model, s_uneven)[0], 1e-7);
    }

    [Fact]
    public void Step_functions_are_told_the_time_and_given_at_most_a_row()
    {
        static double Gain(double input, double time, double length) => length <= 0.1 + 1e-9 ? length * (input + time + length / 2) : 99;

        Model each = new TimedStepModel((state, inputs, time, length) => state[0] += Gain(inputs[0], time, length), [0], 0.1, 1);
        Model all = new EnsembleFunctionModel(
            (states, interval) =>
            {
                for (int member = 0; member < states.Members; member++)
                    states[0][member] += Gain(interval.Inputs![0][member], interval.Start[member], interval.Length[member]);
            },
            [0], 0.1, 1);
        foreach (Model model in (Model[])[each.WithHold(InputHold.Linear), all.WithHold(InputHold.Linear)])
        {
            var states = new Ensemble(1, 4);
            var interval = new StepInterval(model, 4);
            for (int row = 0; row < 4; row++)
                interval.SetMember(row, s_uneven, row);

            model.CreateStepper(4).Advance(states, interval);
            double[] expected = [0, 0.04 * (0.5 + 5.02), 0.26 * (2 + 5.17), 0.1 * (2.5 + 5.35)];
            Assert.Equal(expected, states[0].ToArray(), (first, second) => Math.Abs(first - second) < 1e-12);
        }
    }

    [Fact]
    public void A_model_of_whole_rows_takes_their_multiples_within_its_bounds_and_refuses_other_intervals()
    {
        Model model = new StepFunctionModel((state, _) => state[0] += 1, [0], 0.5).WithTraits(new VariableTraits { Highest = 3.5 });
        var states = new Ensemble(1, 4);
        var interval = new StepInterval(model, 4);
        new[] { 1.5, 0, 0.5, 4 }.CopyTo(interval.Length);
        Stepper stepper = model.CreateStepper(4);
        stepper.Advance(states, interval);
        Assert.Equal([3, 0, 1, 3.5], states[0].ToArray());

        interval.Length[1] = 0.7;
        Assert.Contains("whole multiples", Assert.Throws<ArgumentException>(() => stepper.Advance(states, interval)).Message);
        Assert.Throws<InvalidOperationException>(() => model.WithIntegrator(Integrator.Automatic));
        Assert.Throws<InvalidOperationException>(() => model.WithAccumulators((_, _, _, _) => { }, Accumulation.Sum));
    }

    [Fact]
    public void Sensors_in_code_sum_average_and_see_the_time_and_inputs()
    {
        Model model = new TimedModel<Forced>(default, [0], 0.1, inputCount: 1).WithAccumulators(
            (state, inputs, time, values) =>
            {
                values[0] = inputs[0];
                values[1] = time;
            },
            Accumulation.Sum, Accumulation.Mean);
        double[] state = Follow(model, s_uneven);
        Assert.Equal(0.3, state[1], 1e-12);
        Assert.Equal(5.35, state[2], 1e-12);

        Measurement timed = Measurement.Timed(1, (_, inputs, time, reading) => reading[0] = 10 * inputs[0] + time, 0.1, inputCount: 1);
        var interval = new StepInterval(model, 1);
        interval.Fill(s_uneven, 2);
        Assert.Equal(35.3, new Sensor(timed, 3, 1).Predict(new Ensemble(3, 1), interval)[0][0], 1e-12);
    }

    [Fact]
    public void A_varying_noise_is_never_zero_or_NaN()
    {
        Noise noise = Noise.Join(Noise.Varying(value => 2 * Math.Sqrt(value)), Noise.Unknown, 0.5);
        Assert.Equal([6, 4, 2, 2], new[] { 9, -4, 0, double.NaN }.Select(value => noise.DeviationAt(0, value)));
        Assert.Equal([true, false, true], Enumerable.Range(0, 3).Select(noise.IsKnown));
        Assert.Equal([6, 7, 0.5], Enumerable.Range(0, 3).Select(reading => noise.WithEstimates([7, 7, 7]).DeviationAt(reading, 9)));
        Assert.Throws<ArgumentException>(() => Noise.Varying(_ => 0));
    }

    [Fact]
    public void A_refusal_names_the_callers_parameter()
    {
        var refusal = Assert.Throws<ArgumentException>(() => new Lorenz63(timeStep: -1));
        Assert.Equal("timeStep", refusal.ParamName);
        Assert.Equal("timeStep must be a finite number above zero, but is -1.", Wording.MessageOf(refusal));
        VariableTraits backwards = new() { Lowest = 1, Highest = 0 };
        Assert.Equal("traits", Assert.Throws<ArgumentException>(() => new Lorenz63().WithTraits(backwards)).ParamName);
    }

    private static double[] Follow(Model model, Recording recording)
    {
        var states = new Ensemble(model.Dimension, 1);
        var interval = new StepInterval(model, 1);
        Stepper stepper = model.CreateStepper(1);
        for (int row = 0; row < recording.Rows; row++)
        {
            interval.Fill(recording, row);
            stepper.Advance(states, interval);
        }

        var state = new double[model.Dimension];
        states.GetMember(0, state);
        return state;
    }

    private readonly struct Forced : ITimedDynamics
    {
        public void Evaluate(
            ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Vector<double> time, Span<Vector<double>> rates) =>
            rates[0] = Vector.Cos(time) + inputs[0];
    }
}
