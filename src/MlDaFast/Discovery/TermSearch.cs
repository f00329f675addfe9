namespace MlDaFast;

/// <summary>A fit with some terms, and the others that would have done about as well in place of each.</summary>
/// <param name="Fitted">The fit to all the rows.</param>
/// <param name="Rivals">For each term, its rivals.</param>
internal sealed record Explanation(FittedModel Fitted, Rival[][] Rivals);

/// <summary>
/// Looks for the smallest correction that explains the readings, a term at a time. A dense correction is free to redefine the
/// hidden variables, and does. The smallest is usually the true one.
/// </summary>
internal sealed class TermSearch
{
    /// <summary>The most terms of one weight, and the most curves and surfaces, that enter a race.</summary>
    private const int SimpleEntrants = 6;

    private const int FlexibleEntrants = 7;

    /// <summary>A term that promises less than this before its noise may fall does not repay its penalty afterwards.</summary>
    private const double LeastPromise = 3;

    private readonly Likelihood _whole;
    private readonly List<(Term Chosen, Rival[] Rivals)> _rivals = [];
    private readonly FitProblem _sample;
    private FittedModel _fitted;
    private TermCatalogue _catalogue;
    private Race _race;
    private Fit _current;

    public TermSearch(FittedModel plain)
    {
        _fitted = plain;
        _whole = new Likelihood(plain.Problem);
        _whole.Evaluate(plain.Hypothesis);
        _catalogue = new TermCatalogue(_whole.Trace);
        (_sample, Hypothesis sampled) = plain.Sample();
        _race = new Race(_sample, _catalogue);
        _current = new Fit(_race.Likelihood, sampled).Improve(_race.Likelihood, passes: 8, tolerance: 0.2);
    }

    public int TermCount => _current.Hypothesis.Terms.Length;

    /// <summary>The highest degree of a polynomial in every equation that can be afforded; 0 if none can.</summary>
    public int HighestDegree => _catalogue.Dense(2) is not null ? 2 : _catalogue.Dense(1) is not null ? 1 : 0;

    public Position Save() => new(_fitted, _current);

    /// <summary>Goes back to before some terms that were not kept.</summary>
    public void Restore(Position position) => (_fitted, _current) = position;

    /// <summary>Adds the best sparse term, gives it its best form, and drops any that it makes needless. Null if none is worth adding.</summary>
    public Explanation? AddSparse()
    {
        Prospect[] prospects = new TermScreening(_race.Likelihood, _current.Hypothesis, _catalogue).Sparse();
        IEnumerable<Prospect> Best(bool flexible, int count) =>
            prospects.Where(prospect => prospect.Gain > LeastPromise && prospect.Terms[0].IsFlexible == flexible).Take(count);

        foreach (Prospect p in prospects.Take(Debugging.Level > 1 ? 8 : 0))
            Debugging.Write($"    prospect {p.Gain:F1} {Debugging.Of(_sample, With(p))}");
        Debugging.Write($"screened {prospects.Length}, best {prospects.FirstOrDefault()?.Gain:F1}; current {_race.Merit(_current):F1} {Debugging.Of(_sample, _current.Hypothesis)}");
        Fit[] finalists = Enter([.. Best(flexible: false, SimpleEntrants), .. Best(flexible: true, FlexibleEntrants)]);
        if (finalists.Length == 0 || _race.Merit(finalists[0]) >= _race.Merit(_current))
            return null;

        // A curve that loses to a surface may win as a formula.
        Fit[] shaped = [.. finalists.Select((fit, place) => place == 0 || fit.Hypothesis.Terms[^1].Axes.Length == 1 ? Reshape(fit) : fit)];
        Fit winner = shaped.MinBy(_race.Merit)!;
        _rivals.Add((winner.Hypothesis.Terms[^1], Findings.RivalsOf(winner, shaped, _race)));
        return Adopt(Prune(winner));
    }

    /// <summary>Adds a polynomial to every equation. Null if it would be too large, or unless <paramref name="forced"/>, if it is not worth adding.</summary>
    public Explanation? AddDense(int degree, bool forced)
    {
        if (_catalogue.Dense(degree) is not { } terms)
            return null;

        Prospect prospect = new TermScreening(_race.Likelihood, _current.Hypothesis, _catalogue).Together(terms);
        if (!forced && prospect.Gain < LeastPromise)
            return null;

        Fit[] finalists = _race.Run([With(prospect)]);
        return finalists is [Fit fit] && (forced || _race.Merit(fit) < _race.Merit(_current)) ? Adopt(fit) : null;
    }

    private Hypothesis With(Prospect prospect) => _current.Hypothesis with { Terms = [.. _current.Hypothesis.Terms, .. prospect.Terms] };

    private Fit[] Enter(Prospect[] prospects) => _race.Run(Array.ConvertAll(prospects, With), toBeat: _race.Merit(_current));

    /// <summary>Gives the last term a short formula if one fits as well, and otherwise as fine a grid as the readings bear.</summary>
    private Fit Reshape(Fit fit)
    {
        var reshaping = new Reshaping(_catalogue);
        for (bool isFirst = true; fit.Hypothesis.Terms[^1] is Bumps bumps; isFirst = false)
        {
            Hypothesis Replace(Term term) => fit.Hypothesis with { Terms = [.. fit.Hypothesis.Terms[..^1], term] };
            Term?[] forms = [reshaping.Finer(bumps), .. isFirst ? reshaping.Formulas(bumps) : []];
            if (_race.Run([.. forms.OfType<Term>().Select(Replace)], _race.Merit(fit)) is not [Fit best, ..] || _race.Merit(best) >= _race.Merit(fit))
                break;

            fit = best;
        }

        return fit;
    }

    /// <summary>An early term may only have stood in for later ones.</summary>
    private Fit Prune(Fit fit)
    {
        while (fit.Hypothesis.Terms.Length > 1)
        {
            Term[] terms = fit.Hypothesis.Terms;
            Hypothesis[] fewer = [.. terms[..^1].Select(dropped => fit.Hypothesis with { Terms = [.. terms.Where(term => !ReferenceEquals(term, dropped))] })];
            if (_race.Run(fewer, _race.Merit(fit)) is not [Fit best, ..] || _race.Merit(best) >= _race.Merit(fit))
                break;

            fit = best;
        }

        return fit;
    }

    /// <summary>Fits a winner to all the rows. The better states then give better ranges for the next search.</summary>
    private Explanation? Adopt(Fit winner)
    {
        double[][] starts = _sample == _whole.Problem ? winner.Hypothesis.Starts : _fitted.Hypothesis.Starts;
        Fit whole = new Fit(_whole, winner.Hypothesis with { Starts = starts }).Improve(_whole, passes: 25, tolerance: 0.1);
        if (!(whole.DataCost < _fitted.Cost))
            return null;

        _fitted = FittedModel.Of(_whole, whole.Hypothesis);
        _catalogue = new TermCatalogue(_whole.Trace);
        _race = new Race(_sample, _catalogue);
        _current = winner;

        Rival[] RivalsOf(Term term) => _rivals.LastOrDefault(known => known.Chosen.HasFormOf(term)).Rivals ?? [];
        return new(_fitted, Array.ConvertAll(whole.Hypothesis.Terms, RivalsOf));
    }

    /// <summary>Where a search stands: its fit to all the rows, and to its sample.</summary>
    internal sealed record Position(FittedModel Whole, Fit Sampled);
}
