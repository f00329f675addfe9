namespace MlDaFast.Files.Tests;

public class CorrectionTests
{
    private static readonly Problem s_turning = Problem.Parse(Problems.Driven, "model.periodic.x='2*pi'", "model.substeps=4");

    [Fact]
    public void A_reservoir_learns_a_missing_force_from_uneven_rows_of_a_wrapped_angle()
    {
        const int Rows = 3000;
        Model truth = Problem.Parse(Problems.Driven, "model.equations.v='force - 1.5*sin(x) - 0.4*v + 0.5'", "model.substeps=4").Model;
        var random = new Random(1);
        double[] times = [.. Enumerable.Range(0, Rows).Select(row => 0.14 * row + 0.13 * random.NextDouble())];
        double[] force = [.. times.Select(time => Math.Sin(0.3 * time) + Math.Sin(1.1 * time))];
        var recording = new Recording(new Series(Rows, 1), times, new Series(force, 1));
        var states = new Series(Rows, 2);
        for (int row = 1; row < Rows; row++)
        {
            Run(truth, states[row - 1], recording, row, leads: 1, memory: null).CopyTo(states[row]);
            states[row][0] = Math.IEEERemainder(states[row][0], Math.Tau);
        }

        const int Start = Rows - 21;
        var learner = new ReadoutLearner(Reservoirs.Layout(s_turning.Model), Backend.Simd);
        for (int row = 1; row <= Start; row++)
            learner.Learn(states[row - 1], states[row], recording, row);

        double Error(Model model) => Enumerable.Range(1, 20)
            .Sum(leads => Math.Abs(Run(model, states[Start], recording, Start + 1, leads, learner.Memory)[1] - states[Start + leads][1]));
        Assert.InRange(Error(learner.Solve(1e-4, 1, Reservoirs.Wide(2))), 0, 0.1 * Error(s_turning.Model));
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.037)]
    [InlineData(0.45)]
    public void A_whole_turn_changes_no_correction_and_the_kernels_match_the_reference(double length)
    {
        HybridModel hybrid = Reservoirs.Hybrid(s_turning.Model);
        double[] Step(Backend backend, double turns)
        {
            var run = new FreeRun(hybrid, 3, backend);
            run.States.Fill([1 + turns * Math.Tau, 0.5]);
            for (int step = 0; step < 5; step++)
            {
                run.Interval.Start.Fill(step * length);
                run.Interval.Length.Fill(length);
                run.Interval.Length[0] = 2.5 * length * turns;
                run.Step();
            }

            return [run.States[0][2] - turns * Math.Tau, run.States[1][2]];
        }

        Assert.Equal(Step(Backend.Reference, 0), Step(Backend.Simd, 7), (expected, actual) => Math.Abs(expected - actual) < 1e-11);
    }

    [Fact]
    public void A_member_that_leaves_the_trained_range_is_advanced_whole_by_the_model()
    {
        Model model = Problem.Parse(Problems.Driven).Model;
        HybridLayout layout = Reservoirs.Layout(model);
        double[] weights = [.. Enumerable.Repeat(0.01, layout.ReadoutLength)];
        FreeRun Step(Model stepped)
        {
            var run = new FreeRun(stepped, 2, Backend.Simd);
            run.States.Fill([1, 1]);
            run.States[0][1] = 20;
            run.Step();
            return run;
        }

        Ensemble plain = Step(model).States;
        FreeRun guarded = Step(new HybridModel(layout, weights, Reservoirs.Wide(2)));
        Assert.True(guarded.FellBack);
        Assert.Equal((plain[0][1], plain[1][1]), (guarded.States[0][1], guarded.States[1][1]));
        Assert.NotEqual(plain[1][0], guarded.States[1][0]);

        // Models of the first format lose only the correction of the variable that strayed.
        Ensemble first = Step(new HybridModel(layout with { GuardsWholePatch = false }, weights, Reservoirs.Wide(2))).States;
        Assert.Equal(plain[0][1], first[0][1]);
        Assert.NotEqual(plain[1][1], first[1][1]);
    }

    [Fact]
    public void A_polynomials_formulas_step_as_it_does()
    {
        PolynomialModel polynomial = Reservoirs.Polynomial(s_turning.Model);
        Model written = Problem.Parse(s_turning.ToText(polynomial.Terms)).Model;
        var recording = new Recording(new Series(11, 1), 0.1, new Series(Enumerable.Repeat(0.7, 11).ToArray(), 1));
        double[] End(Model model) => Run(model, [1, 0.5], recording, 1, leads: 10, memory: null);

        Assert.Equal(["x", "v", "force"], polynomial.Terms[1].Of);
        Assert.InRange(Math.Abs(End(written)[1] - End(polynomial)[1]), 0, 0.01 * Math.Abs(End(s_turning.Model)[1] - End(polynomial)[1]));
    }

    private static double[] Run(Model model, ReadOnlySpan<double> state, Recording recording, int firstRow, int leads, ReservoirBank memory)
    {
        var run = new FreeRun(model, 1, Backend.Simd);
        run.States.Fill(state);
        run.Memory?.CopyFrom(memory);
        for (int row = firstRow; row < firstRow + leads; row++)
        {
            run.Interval.Fill(recording, row);
            run.Step();
        }

        return [run.States[0][0], run.States[1][0]];
    }
}
