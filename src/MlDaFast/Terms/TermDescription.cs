using System.Globalization;

namespace MlDaFast;

/// <summary>Says what a fitted term is, in a model's names and units.</summary>
internal static class TermDescription
{
    /// <summary>A term of the model that keeps less than this share of itself is said to be cancelled.</summary>
    private const double Vanished = 0.01;

    public static LearntTerm Of(Finding finding, Model model)
    {
        Term term = finding.Term;
        var brief = new Formula(model, IsExact: false);
        TermGraph? graph = GraphOf(finding);
        return new()
        {
            Variable = model.VariableName(term.Equation),
            Of = [.. term.Axes.Select(axis => brief.Name(axis.Source))],
            Expression = term.Text(new Formula(model, IsExact: true)),
            Summary = $"{Name(term, brief)}{Uncertainty(finding, graph, brief)}",
            Alternatives = [.. finding.Rivals.Select(rival => Alternative(rival, brief))],
            Graph = graph,
        };
    }

    private static string Name(Term term, Formula brief)
    {
        string names = string.Join(" and ", term.Axes.Select(axis => brief.Name(axis.Source)));
        return $"d({brief.Name(term.Equation)})/dt lacks " + term switch
        {
            Bumps => $"a {(term.Axes.Length == 1 ? "curve" : "surface")} in {names}",
            Polynomial polynomial => $"a polynomial of degree {polynomial.Degree}",
            _ => term.Text(brief),
        };
    }

    private static string Uncertainty(Finding finding, TermGraph? graph, Formula brief)
    {
        Term term = finding.Term;
        double Deviation(int index) => Math.Sqrt(finding.Covariance[index * (term.Values.Length + 1)]);
        double Typical(IReadOnlyList<double> values) =>
            Math.Sqrt(values.Zip(graph!.Density, (value, share) => share * value * value).Sum());

        return term switch
        {
            OwnMultiple when Math.Abs(1 + term.Values[0]) < Math.Max(3 * Deviation(0), Vanished) && Deviation(0) < 0.1 =>
                $" (the factor ± {Number(Deviation(0))}): that term of the model is all but cancelled",
            OwnMultiple multiple =>
                $": {multiple.OwnText(brief.Model)} should be {Number(1 + term.Values[0], "G5")} ± {Number(Deviation(0))} times as large",
            Monomial => $" (the factor ± {Number(Deviation(0))})",
            Shape shape =>
                $" (the factor ± {Number(Deviation(Shape.Height) * shape.HeightFactor)}, the place ± {Number(Deviation(Shape.Place))})",
            Bumps => $", of typical size {Number(Typical(graph!.Values), "G3")} ± {Number(Typical(graph.Deviations))}",
            _ => ", as the error is not in any few terms",
        };
    }

    private static string Alternative(Rival rival, Formula brief) =>
        $"The readings fit about as well if {Name(rival.Term, brief)}. " + (rival.TellingVariable < 0
            ? "The two give much the same states, so only readings over a wider range would tell them apart."
            : $"A sensor of {brief.Name(rival.TellingVariable)} would tell them apart.");

    private static TermGraph? GraphOf(Finding finding)
    {
        Term term = finding.Term;
        if (TermGrid.Of(term) is not { } grid)
            return null;

        var values = new double[grid.Count];
        var deviations = new double[grid.Count];
        var slopes = new double[term.Values.Length];
        for (int index = 0; index < grid.Count; index++)
        {
            double[] point = grid.Point(index);
            term.Differentiate(point, slopes);
            double variance = 0;
            for (int entry = 0; entry < finding.Covariance.Length; entry++)
                variance += slopes[entry / slopes.Length] * finding.Covariance[entry] * slopes[entry % slopes.Length];

            values[index] = term.ValueAt(point);
            deviations[index] = Math.Sqrt(Math.Max(variance, 0));
        }

        return new([.. term.Axes.Select((_, axis) => grid.Positions(axis))], values, deviations, finding.Density);
    }

    /// <summary>Rounded first, so that 110 is not written with an exponent.</summary>
    private static string Number(double value, string format = "G2")
    {
        double rounded = double.Parse(value.ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return rounded.ToString("G6", CultureInfo.InvariantCulture).Replace('E', 'e');
    }
}
