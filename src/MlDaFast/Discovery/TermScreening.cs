using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Terms that might be added together, and what they promise.</summary>
/// <param name="Terms">The terms, with the size that suits them best.</param>
/// <param name="Gain">The logarithm of the evidence for them, with the filter and its noise held as they are.</param>
internal sealed record Prospect(Term[] Terms, double Gain);

/// <summary>Ranks terms by what each would gain to first order. One pass of the filter serves them all.</summary>
internal sealed class TermScreening
{
    /// <summary>Terms share a sweep up to this many columns. Beyond it, their products with each other cost more than the sweep.</summary>
    private const int SweepColumns = 40;

    /// <summary>
    /// In a larger system only the equations that need the most model noise, and the likeliest pairs in each, are searched.
    /// </summary>
    private const int MostEquations = 5;

    private const int MostPairs = 6;

    private readonly Likelihood _likelihood;
    private readonly Hypothesis _hypothesis;
    private readonly TermCatalogue _catalogue;
    private readonly (double Mean, double Weight)[] _priors;

    public TermScreening(Likelihood likelihood, Hypothesis hypothesis, TermCatalogue catalogue)
    {
        _likelihood = likelihood;
        _hypothesis = hypothesis;
        _catalogue = catalogue;
        _priors = Priors.Of(likelihood.Problem, hypothesis);
        likelihood.Evaluate(hypothesis);
    }

    /// <summary>Every sparse term that is worth a look and is not there yet, the most promising first.</summary>
    public Prospect[] Sparse()
    {
        VarianceEvidence[] noise = _likelihood.WeighVariances();
        int[] suspects = [.. _catalogue.Equations.OrderByDescending(equation => noise[equation].Seen).Take(MostEquations)];
        Prospect[] simple = Weigh(
        [
            .. _catalogue.OwnMultiples(),
            .. suspects.SelectMany(_catalogue.Monomials),
            .. suspects.SelectMany(_catalogue.Kinks),
            .. from equation in suspects from axis in _catalogue.Axes select _catalogue.Smooth(equation, axis),
        ]);
        Prospect[] surfaces = Weigh([.. suspects.SelectMany(equation => Surfaces(equation, simple))]);
        return [.. simple.Concat(surfaces).OrderByDescending(prospect => prospect.Gain)];
    }

    /// <summary>What some terms promise together.</summary>
    public Prospect Together(Term[] terms) => Sweep([terms], _likelihood.Lineariser(terms))[0];

    private IEnumerable<Term> Surfaces(int equation, Prospect[] simple)
    {
        // A surface as a rule leaves some mark on each of its arguments alone, or on their product.
        ILookup<(int, int), double> gains = simple
            .Where(prospect => prospect.Terms[0] is { Axes.Length: 1 or 2 } term && term.Equation == equation)
            .ToLookup(prospect => (prospect.Terms[0].Axes[0].Source, prospect.Terms[0].Axes[^1].Source), prospect => prospect.Gain);
        double Mark(Axis first, Axis second) => gains[(first.Source, second.Source)].Append(0).Max();

        IEnumerable<Term> ranked =
            from first in _catalogue.Axes
            from second in _catalogue.Axes
            where first.Source < second.Source
            orderby Mark(first, first) + Mark(second, second) + 2 * Mark(first, second) descending
            select _catalogue.Smooth(equation, first, second);
        return ranked.Take(MostPairs);
    }

    private Prospect[] Weigh(Term[] terms)
    {
        List<List<Term[]>> batches = [];

        // Every sweep also carries a column for each variable's first value, which a large system must share among more terms.
        int most = Math.Max(SweepColumns, 2 * _likelihood.Problem.Variables);
        int columns = most;
        foreach (Term term in terms.Where(term => !_hypothesis.Terms.Any(present => Covers(present, term))))
        {
            if (columns + term.Values.Length > most)
            {
                batches.Add([]);
                columns = 0;
            }

            batches[^1].Add([term]);
            columns += term.Values.Length;
        }

        Func<Term[], StepEquations> linearise = _likelihood.Lineariser(terms);
        var weighed = new Prospect[batches.Count][];
        Workers.Run(batches.Count, _likelihood.Problem.Backend.Threads, (batch, _) => weighed[batch] = Sweep(batches[batch], linearise));
        return [.. weighed.SelectMany(batch => batch)];
    }

    private static bool Covers(Term present, Term term) =>
        (present.HasFormOf(term) && term is not Shape)
            || (present is Bumps && present.Equation == term.Equation && present.HasAxesOf(term));

    private Prospect[] Sweep(List<Term[]> groups, Func<Term[], StepEquations> linearise)
    {
        StepEquations equations = linearise([.. groups.SelectMany(group => group)]);
        int[] fitted = [.. Enumerable.Range(0, _priors.Length)];
        double[] values = _hypothesis.Values;
        Symmetric.Factored refit = equations.Curvature.Select(fitted).PlusDiagonal(index => _priors[index].Weight).Factorise();
        double[] ownStep = refit.Solve(Priors.AddPull(equations.Gradient, _priors, values));

        var prospects = new Prospect[groups.Count];
        int first = fitted.Length;
        foreach ((int index, Term[] group) in groups.Index())
        {
            // What the fitted values can do as well by moving is no gain.
            int[] columns = [.. Enumerable.Range(first, group.Sum(term => term.Values.Length))];
            double[][] couplings = Array.ConvertAll(columns, column => Array.ConvertAll(fitted, row => equations.Curvature[row, column]));
            Symmetric curvature = equations.Curvature.Select(columns);
            double[][] responses = refit.Solve(couplings);
            for (int row = 0; fitted.Length > 0 && row < columns.Length; row++)
            {
                for (int column = 0; column <= row; column++)
                    curvature[row, column] -= Symmetric.Dot(responses[row], couplings[column]);
            }

            double[] gradient = [.. columns.Select((column, row) => equations.Gradient[column] - Symmetric.Dot(couplings[row], ownStep))];
            prospects[index] = AtBestSize(group, curvature, gradient);
            first += columns.Length;
        }

        return prospects;
    }

    private static Prospect AtBestSize(Term[] terms, Symmetric curvature, double[] gradient)
    {
        double[] sizes = [.. terms.SelectMany(term => term.Values.Select((_, index) => term.Prior(index).Deviation))];
        Prospect At(double factor)
        {
            Symmetric.Factored posterior = curvature.PlusDiagonal(index => 1 / Math.Pow(factor * sizes[index], 2)).Factorise();
            double occam = posterior.LogDeterminant / 2 + sizes.Sum(size => Math.Log(factor * size));
            double gain = Symmetric.Dot(gradient, posterior.Solve(gradient)) / 2 - occam;
            return new([.. terms.Select(term => term with { Size = factor * term.Size })], double.IsFinite(gain) ? gain : double.MinValue);
        }

        Prospect best = At(1);
        for (double factor = 0.25; terms[0].IsFlexible && factor > 1e-4 && At(factor) is var next && next.Gain > best.Gain; factor /= 4)
            best = next;

        return best;
    }
}
