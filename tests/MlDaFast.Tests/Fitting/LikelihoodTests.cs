using System.Numerics;

namespace MlDaFast.Tests;

/// <summary>
/// On a linear model the filter's passes must agree with one Gaussian over all the rows, and with differences of their cost.
/// </summary>
public class LikelihoodTests
{
    private const int Rows = 14;
    private const double Noise = 0.3;

    public static TheoryData<int, string> Systems =>
        new() { { 1, "simd" }, { 3, "simd" }, { 3, "reference" }, { 7, "simd" }, { 9, "simd" } };

    [Theory]
    [MemberData(nameof(Systems))]
    public void The_cost_and_the_smoothed_states_are_those_of_the_joint_Gaussian(int variables, string backend)
    {
        (FitProblem problem, Hypothesis hypothesis) = Create(variables, backend);
        var likelihood = new Likelihood(problem, keepsCovariances: true);
        double cost = likelihood.Evaluate(hypothesis);
        (Series means, Series spreads) = likelihood.Smooth();

        (double[] mean, double[,] covariance) = JointStates(problem, hypothesis);
        double expected = 0;
        for (int row = 0; row < Rows; row++)
            expected += Condition(mean, covariance, row * variables, problem.Recording.Readings[row][0]);

        Assert.Equal(expected, cost, 1e-6);
        Check.Close(mean, means.Values, 1e-6);
        Check.Close([.. mean.Select((_, i) => Math.Sqrt(covariance[i, i]))], spreads.Values, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Systems))]
    public void The_evidence_on_each_variance_is_the_slope_of_the_cost(int variables, string backend)
    {
        (FitProblem problem, Hypothesis hypothesis) = Create(variables, backend);
        var likelihood = new Likelihood(problem);
        double Cost(int index, double change)
        {
            double[] all = [.. hypothesis.ModelVariances, .. hypothesis.SensorVariances];
            all[index] *= Math.Exp(change);
            return likelihood.Evaluate(hypothesis with { ModelVariances = all[..variables], SensorVariances = all[variables..] });
        }

        double[] slopes = [.. Enumerable.Range(0, variables + 1).Select(index => (Cost(index, -1e-3) - Cost(index, 1e-3)) / 2e-3)];
        likelihood.Evaluate(hypothesis);
        Check.Close(slopes, [.. likelihood.WeighVariances().Select(evidence => evidence.Slope)], 1e-4);
    }

    [Theory]
    [MemberData(nameof(Systems))]
    public void The_gradient_by_a_term_is_the_slope_of_the_cost(int variables, string backend)
    {
        (FitProblem problem, Hypothesis hypothesis) = Create(variables, backend);
        var likelihood = new Likelihood(problem);
        double Cost(double constant) => likelihood.Evaluate(hypothesis with { Terms = [new Monomial(0, [], [constant], [])] });

        double slope = (Cost(0.09) - Cost(0.11)) / 0.02;
        Cost(0.1);
        Assert.Equal(1, likelihood.Linearise().Gradient[0] / slope, 0.01);
    }

    [Fact]
    public void A_term_that_only_long_forecasts_want_is_known_no_better_than_its_size()
    {
        (FitProblem problem, Hypothesis hypothesis) = Create(3, "simd");
        Hypothesis With(double constant) => hypothesis with { Terms = [new Monomial(0, [], [constant], []) { Size = 1e-3 }] };

        FittedModel fitted = FittedModel.Of(new Likelihood(problem), With(0.5)) with { Likeliest = With(0) };
        Assert.Equal(0.5, Math.Sqrt(new Uncertainty(fitted).Covariance[0, 0]), 0.01);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(15)]
    [InlineData(16)]
    [InlineData(53)]
    public void A_matrix_in_wild_units_is_inverted(int size)
    {
        double[][] rows = [.. Enumerable.Range(0, size).Select(row => Sample.Normal(2 * size, row, Math.Pow(10, row % 13 - 6)))];
        var matrix = new Symmetric(size);
        for (int entry = 0; entry < size * size; entry++)
            matrix[entry / size, entry % size] = Symmetric.Dot(rows[entry / size], rows[entry % size]);

        double[] vector = [.. Sample.Normal(size, 99).Select((value, row) => value / Math.Sqrt(matrix[row, row]))];
        double[] found = matrix.Factorise().Invert().Times(matrix.Times(vector));
        Assert.All(found.Zip(vector), pair => Assert.Equal(1, pair.First / pair.Second, 1e-8));
    }

    private static (FitProblem, Hypothesis) Create(int variables, string backend)
    {
        double[] start = Sample.Normal(variables, 1);
        Model model =
            new RungeKuttaModel<Chain>(default, start, 0.1).WithTraits([.. start.Select(_ => new VariableTraits { StartSpread = 0.5 })]);
        var readings = new Series(Sample.Normal(Rows, 2, Noise).Select(value => value + start[0]).ToArray(), 1);
        readings[5][0] = double.NaN;
        double[] ones = Array.ConvertAll(start, _ => 1.0);
        var family = new ModelFamily(model, Measurement.Of([0], Noise));
        return (
            new FitProblem(family, new Recording(readings, 0.1), ones, Sample.Backend(backend), default),
            new Hypothesis([], [], [.. ones.Select((_, i) => 0.01 * (i + 1))], [1], [start], StartWidth: 0.5));
    }

    /// <summary>The mean and the covariance of every variable at every row, before any reading.</summary>
    private static (double[], double[,]) JointStates(FitProblem problem, Hypothesis hypothesis)
    {
        int n = problem.Variables;
        var step = new Ensemble(n, n);
        for (int i = 0; i < n; i++)
            step[i][i] = 1;
        problem.Model.CreateStepper(n).Step(step);

        double[] mean = [.. hypothesis.Starts[0], .. new double[(Rows - 1) * n]];
        var covariance = new double[Rows * n, Rows * n];
        for (int i = 0; i < Rows * n; i++)
        {
            double Stepped(Func<int, double> value) => Enumerable.Range(0, n).Sum(k => step[i % n][k] * value(i / n * n - n + k));

            for (int j = 0; j <= i && i >= n; j++)
                covariance[i, j] = covariance[j, i] = Stepped(k => covariance[k, j]);

            mean[i] = i < n ? mean[i] : Stepped(k => mean[k]);
            covariance[i, i] += i < n ? 0.25 : hypothesis.ModelVariances[i % n];
        }

        return (mean, covariance);
    }

    /// <summary>Takes one reading of one entry into a Gaussian, and returns its cost.</summary>
    private static double Condition(double[] mean, double[,] covariance, int entry, double reading)
    {
        if (double.IsNaN(reading))
            return 0;

        double[] column = [.. mean.Select((_, i) => covariance[i, entry])];
        double variance = column[entry] + Noise * Noise;
        double innovation = reading - mean[entry];
        for (int i = 0; i < mean.Length; i++)
        {
            mean[i] += column[i] * innovation / variance;
            for (int j = 0; j < mean.Length; j++)
                covariance[i, j] -= column[i] * column[j] / variance;
        }

        return (innovation * innovation / variance + Math.Log(variance)) / 2;
    }

    private readonly struct Chain : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            for (int i = 0; i < state.Length; i++)
                rates[i] = 0.5 * state[(i + 1) % state.Length] - 0.7 * state[i];
        }
    }
}
