namespace MlDaFast;

/// <summary>How well the readings determine a fit's values.</summary>
internal sealed class Uncertainty
{
    /// <summary>The first states that were given are rough, and must not pass for knowledge of a parameter.</summary>
    private const double StartTrust = 1e-4;

    /// <summary>
    /// A variance this many times what it would be with the other values known is only the rounding of a singular matrix.
    /// </summary>
    private const double Singular = 1e9;

    /// <summary>Beyond this many times, a wide error lies along a curved valley, of which a standard error says little.</summary>
    private const double Entangled = 1000;

    /// <summary>A fit that would still move by this many standard errors has not converged.</summary>
    private const double Unfinished = 4;

    private const int MostParts = 24;

    private readonly FittedModel _fitted;
    private readonly Hypothesis _likeliest;
    private readonly Symmetric _curvature;
    private readonly Symmetric _naive;
    private readonly Symmetric _covariance;
    private readonly double[] _remaining;
    private readonly bool _wasFollowed;

    public Uncertainty(FittedModel fitted)
    {
        _fitted = fitted;
        _likeliest = fitted.Likeliest ?? fitted.Hypothesis;
        FitProblem problem = fitted.Problem;
        var likelihood = new Likelihood(problem) { Redundancy = fitted.Redundancy };
        likelihood.Evaluate(_likeliest);
        int readings = likelihood.Trace.Made.Length;
        _wasFollowed = 10 * likelihood.Trace.Failures < problem.Recording.Rows;

        int parts = Math.Clamp((int)Math.Sqrt(readings), 2, MostParts);
        StepEquations equations = likelihood.LineariseWithGain(parts, StartTrust);
        (double Mean, double Weight)[] priors = Priors.Of(problem, _likeliest);
        int parameters = _likeliest.Parameters.Length;
        _curvature = equations.Curvature.PlusDiagonal(index =>
            index < parameters ? 0 : index < priors.Length ? priors[index].Weight : StepEquations.GainWeight);
        _naive = _curvature.Factorise().Invert();
        _covariance = Widen(_naive, equations.PartGradients, priors.Length);

        StepEquations plain = likelihood.Linearise();
        double[] values = _likeliest.Values;
        double[] gradient = Priors.AddPull(plain.Gradient, priors, values);
        _remaining =
            BoundedStep.Solve(plain.Curvature.PlusDiagonal(index => priors[index].Weight), gradient, values, problem.Family.Parameters);
    }

    /// <summary>
    /// The covariance of the hypothesis's values, with the filter's own bias.
    /// Where short and long forecasts want different ones, the model is wrong, and the truth is known no better than that difference.
    /// </summary>
    public Symmetric Covariance => field ??= _covariance
        .PlusSquareOf([.. _fitted.Hypothesis.Values.Zip(_likeliest.Values, (a, b) => a - b)])
        .PlusSquareOf(CurvatureBias.Of(_fitted));

    public ParameterEstimate[] Estimates => [.. _likeliest.Parameters.Select((_, index) => Estimate(index))];

    /// <summary>The groups of undetermined parameters that trade against each other.</summary>
    public IEnumerable<int[]> Combinations()
    {
        List<int> open =
            [.. Enumerable.Range(0, _likeliest.Parameters.Length).Where(index => IsUndetermined(index) && _naive[index, index] > 0)];
        while (open.Count > 0)
        {
            List<int> group = [open[0]];
            for (int member = 0; member < group.Count; member++)
                group.AddRange([.. open.Except(group).Where(other => AreTied(group[member], other))]);

            open.RemoveAll(group.Contains);
            if (group.Count > 1)
                yield return [.. group.Order()];
        }
    }

    /// <summary>
    /// Where the innovations are not white, whole parts of the rows pull the values further than the curvature expects (the sandwich
    /// estimate). Each value gets the larger of the two variances, and keeps its correlations.
    /// </summary>
    private static Symmetric Widen(Symmetric naive, double[][] partGradients, int count)
    {
        double[][] shifts = Array.ConvertAll(partGradients, naive.Times);
        var factors = new double[count];
        for (int index = 0; index < count; index++)
        {
            double mean = shifts.Average(shift => shift[index]);
            double variance = shifts.Sum(shift => Math.Pow(shift[index] - mean, 2)) * shifts.Length / Math.Max(shifts.Length - 1, 1);
            factors[index] = variance > naive[index, index] && naive[index, index] > 0 ? Math.Sqrt(variance / naive[index, index]) : 1;
        }

        var covariance = new Symmetric(count);
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column <= row; column++)
                covariance[row, column] = factors[row] * naive[row, column] * factors[column];
        }

        return covariance;
    }

    private bool AreTied(int first, int second) =>
        Math.Pow(_naive[first, second], 2) > 0.25 * _naive[first, first] * _naive[second, second];

    /// <summary>Whether the readings do not even give a parameter's size.</summary>
    private bool IsUndetermined(int index)
    {
        double value = Math.Abs(_likeliest.Parameters[index]);
        double unit = _fitted.Problem.Units[index];
        double inflation = _naive[index, index] * _curvature[index, index];
        double widest = inflation > Entangled ? Math.Max(value, unit / 3) / 4 : Math.Max(value, unit);
        return !(_curvature[index, index] > 0 && inflation < Singular && _naive[index, index] < widest * widest);
    }

    private ParameterEstimate Estimate(int index)
    {
        double value = _fitted.Hypothesis.Parameters[index];
        UnknownParameter parameter = _fitted.Problem.Family.Parameters[index];
        if (_wasFollowed && IsUndetermined(index))
            return new(value, double.PositiveInfinity);
        if (!_wasFollowed || !(Math.Abs(_remaining[index]) < Unfinished * Math.Sqrt(_covariance[index, index])))
            return new(value, double.PositiveInfinity) { Status = EstimateStatus.Failed };

        double deviation = double.Hypot(Math.Sqrt(Covariance[index, index]), _remaining[index]);
        bool isAtBound = value == parameter.Lowest || value == parameter.Highest;
        return new(value, deviation) { Status = isAtBound ? EstimateStatus.AtBound : EstimateStatus.Converged };
    }
}
