using static System.FormattableString;

namespace MlDaFast;

/// <summary>Writes what a polynomial correction adds to each variable's rate, in the problem file's language.</summary>
internal static class PolynomialFormulas
{
    public static IEnumerable<LearntTerm> Of(PolynomialBasis basis, double[] weights)
    {
        Model model = basis.Model;
        int[][] terms = [.. basis.Factors.Chunk(PolynomialBasis.FactorsPerTerm).Select(term => term.Where(f => f != basis.One).ToArray())];
        for (int variable = 0; variable < model.OwnDimension; variable++)
        {
            // A weight is the change over one time step, in the variable's standard deviations.
            double unit = basis.Scaling.Deviation[variable] / model.TimeStep;
            var parts = terms.Select((factors, term) => (Factors: factors, Rate: unit * weights[term * model.Dimension + variable]))
                .Where(part => part.Rate != 0)
                .ToList();
            if (parts.Count == 0)
                continue;

            string[] names = [.. parts.SelectMany(part => part.Factors).Order().Select(factor => NameOf(basis, factor)).Distinct()];
            IEnumerable<string> products = parts.Select(
                part => string.Join("*", [Invariant($"{part.Rate:R}"), .. part.Factors.Select(factor => FormulaOf(basis, factor))]));
            yield return new LearntTerm
            {
                Variable = model.VariableName(variable),
                Of = names,
                Expression = string.Join(" + ", products).Replace("+ -", "- ", StringComparison.Ordinal),
                Summary = $"a polynomial of degree {basis.Degree} in {Wording.List(names)}, with {Wording.Count(parts.Count, "term")}",
            };
        }
    }

    private static string NameOf(PolynomialBasis basis, int factor) =>
        factor > basis.One ? NameOf(basis, basis.PeriodicPlaces[factor - basis.One - 1])
        : factor < basis.Model.Dimension ? basis.Model.VariableName(factor)
        : basis.Model.InputName(factor - basis.Model.Dimension);

    private static string FormulaOf(PolynomialBasis basis, int factor)
    {
        string name = NameOf(basis, factor);
        int place = factor > basis.One ? basis.PeriodicPlaces[factor - basis.One - 1] : factor;
        if (basis.PeriodicPlaces.Contains(place))
            return Invariant($"{(factor > basis.One ? "cos" : "sin")}({Math.Tau / basis.Model.TraitsOf(place).Period:R}*{name})");

        bool isVariable = factor < basis.Model.Dimension;
        Moments moments = isVariable ? basis.Scaling : basis.InputScaling!;
        int column = isVariable ? factor : factor - basis.Model.Dimension;
        (double lowest, double highest) = PolynomialBasis.Limits(moments, column);
        string shift = Invariant($"{(moments.Mean[column] < 0 ? '+' : '-')} {Math.Abs(moments.Mean[column]):R}");
        return Invariant($"(clamp({name}, {lowest:R}, {highest:R}) {shift})/{moments.Deviation[column]:R}");
    }
}
