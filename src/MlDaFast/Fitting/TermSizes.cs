namespace MlDaFast;

/// <summary>
/// Lets a term with many weights tell how large they are, so that it is smooth where the readings say little (MacKay 1992).
/// </summary>
internal static class TermSizes
{
    private const double LargestChange = 10;

    public static Hypothesis Learn(FitProblem problem, Hypothesis hypothesis, StepEquations equations)
    {
        double[] values = hypothesis.Values;
        (double Mean, double Weight)[] priors = Priors.Of(problem, hypothesis);
        Symmetric covariance = equations.Curvature.PlusDiagonal(index => priors[index].Weight).Factorise().Invert();
        double[] step = covariance.Times(Priors.AddPull(equations.Gradient, priors, values));

        Term Resize(Term term, int index)
        {
            int[] weights = [.. Enumerable.Range(hypothesis.FirstValueOf(index), term.Values.Length)];
            double settled = weights.Sum(weight => 1 - priors[weight].Weight * covariance[weight, weight]);
            double size = Math.Sqrt(weights.Sum(weight => Math.Pow(values[weight] + step[weight], 2)) / settled);
            return size > 0
                ? term with { Size = Math.Min(Math.Clamp(size, term.Size / LargestChange, term.Size * LargestChange), term.MostSize) }
                : term;
        }

        return hypothesis with { Terms = [.. hypothesis.Terms.Select((term, index) => term.IsFlexible ? Resize(term, index) : term)] };
    }
}
