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

    private const int KinkEntrants = 3;
    private const int FlexibleEntrants = 7;

    /// <summary>A term that promises less than this before its noise may fall does not repay its penalty afterwards.</summary>
    private const double LeastPromise = 3;

    /// <summary>
    /// The rows of all the passes of a fit to the whole recording. It starts from the sample's fit, and so is nearly there.
    /// </summary>
    private const int WholeFitRows = 200_000;

    private readonly Likelihood _whole;
    private readonly List<(Term Chosen, Rival[] Rivals)> _rivals = [];
    private readonly FitProblem _sample;
    private readonly Likelihood _joint;
    private readonly Race _race;
    private FittedModel _fitted;
    private Fit _current;

    /// <param name="plain">The fit to start from.</param>
    /// <param name="horizon">A cost of long forecasts that the terms are to lower too; null for none.</param>
    public TermSearch(FittedModel plain, HorizonCost? horizon)
    {
        _fitted = plain;
        _whole = new Likelihood(plain.Problem);
        _joint = horizon is null ? _whole : new Likelihood(plain.Problem) { Horizon = horizon };
        _whole.Evaluate(plain.Hypothesis);
        (_sample, Hypothesis sampled) = plain.Sample();
        _race = new Race(_sample, horizon) { Catalogue = new(_whole.Trace) };
        _current = _race.Rebase(sampled);
    }

    public int TermCount => _current.Hypothesis.Terms.Length;

    /// <summary>The highest degree of a polynomial in every equation that can be afforded; 0 if none can.</summary>
    public int HighestDegree => _race.Catalogue.Dense(2) is not null ? 2 : _race.Catalogue.Dense(1) is not null ? 1 : 0;

    public Position Save() => new(_fitted, _current);

    /// <summary>Goes back to before some terms that were not kept.</summary>
    public void Restore(Position position)
    {
        _current = position.Sampled == _current ? _current : _race.Rebase(position.Sampled.Hypothesis);
        _fitted = position.Whole;
    }

    /// <summary>
    /// Adds the best sparse term, gives it its best form, and drops any that it makes needless. Null if none is worth adding.
    /// </summary>
    public Explanation? AddSparse() => BestAddition() is { } winner ? Adopt(Prune(winner)) : null;

    /// <summary>
    /// Searches again in place of an early curve or surface, which was chosen while later faults still clouded the readings.
    /// Null if nothing simpler or better is found.
    /// </summary>
    public Explanation? Reconsider(Term term)
    {
        Fit before = _current;
        Term[] others = [.. before.Hypothesis.Terms.Where(other => !other.HasFormOf(term))];
        _current =
            new Fit(_race.Likelihood, before.Hypothesis with { Terms = others }).Improve(_race.Likelihood, passes: 15, tolerance: 0.2);
        Fit? winner = BestAddition();
        _current = before;
        return winner is not null && Simplest([before, winner]) == winner ? Adopt(winner) : null;
    }

    /// <summary>
    /// Adds a polynomial to every equation. Null if it would be too large, or unless <paramref name="forced"/>, if it is not worth adding.
    /// </summary>
    public Explanation? AddDense(int degree, bool forced)
    {
        if (_race.Catalogue.Dense(degree) is not { } terms)
            return null;

        Prospect prospect = new TermScreening(_race.Likelihood, _current.Hypothesis, _race.Catalogue).Together(terms);
        if (!forced && !IsPromising(prospect, _race.Likelihood.LeavesNothing()))
            return null;

        Fit[] finalists = _race.Run([With(prospect)]);
        return finalists is [Fit fit] && (forced || _race.Merit(fit) < _race.Merit(_current)) ? Adopt(fit) : null;
    }

    private Fit? BestAddition()
    {
        Prospect[] prospects = new TermScreening(_race.Likelihood, _current.Hypothesis, _race.Catalogue).Sparse();
        bool isRight = _race.Likelihood.LeavesNothing();
        Prospect[] promising = Array.FindAll(prospects, prospect => IsPromising(prospect, isRight));
        IEnumerable<Prospect> simple = promising.Where(prospect => prospect.Terms[0] is OwnMultiple or Monomial).Take(SimpleEntrants);
        IEnumerable<Prospect> flexible = promising
            .Where(prospect => prospect.Terms[0].IsFlexible && With(prospect).Values.Length <= TermCatalogue.MostWeights)
            .Take(FlexibleEntrants);
        IEnumerable<Prospect> kinks = promising
            .Where(prospect => prospect.Terms[0] is Shape)
            .DistinctBy(prospect => (prospect.Terms[0].Equation, prospect.Terms[0].Axes[0].Source))
            .Take(KinkEntrants);

        Fit[] finalists = Enter([.. simple, .. kinks, .. flexible]);
        if (finalists.Length == 0 || _race.Merit(finalists[0]) >= _race.Merit(_current))
            return null;

        // A curve that loses to a surface may win as a formula.
        Fit[] shaped = [.. finalists.Select((fit, place) => place == 0 || fit.Hypothesis.Terms[^1].Axes.Length == 1 ? Reshape(fit) : fit)];
        Fit winner = Simplest([.. shaped.Where(fit => _race.Merit(fit) < _race.Merit(_current)).DefaultIfEmpty(finalists[0])]);
        _rivals.Add((winner.Hypothesis.Terms[^1], Findings.RivalsOf(winner, shaped, _race)));
        return winner;
    }

    /// <summary>Where the model is as good as right, no noise is left to fall, and a term must repay its penalty at once.</summary>
    private bool IsPromising(Prospect prospect, bool isRight) =>
        prospect.Gain > (isRight ? _race.Catalogue.Penalty(prospect.Terms) : LeastPromise);

    /// <summary>Of those that the readings cannot tell from the best, the one with the fewest numbers.</summary>
    private Fit Simplest(Fit[] fits)
    {
        // Where the errors repeat each other, a large loss of fit is only weak evidence. It is still a loss, which forecasts would pay for.
        _race.Likelihood.Evaluate(fits.MinBy(_race.Merit)!.Hypothesis);
        double worst = fits.Min(_race.Merit) + Findings.AsGood / (_race.Likelihood.LeavesNothing() ? 1 : _race.Likelihood.Redundancy);
        return fits.Where(fit => _race.Merit(fit) < worst).OrderBy(_race.Merit).MinBy(fit => fit.Hypothesis.Values.Length)!;
    }

    private Hypothesis With(Prospect prospect) => _current.Hypothesis with { Terms = [.. _current.Hypothesis.Terms, .. prospect.Terms] };

    private Fit[] Enter(Prospect[] prospects) => _race.Run(Array.ConvertAll(prospects, With), toBeat: _race.Merit(_current));

    /// <summary>Gives the last term a short formula if one fits as well, and otherwise as fine a grid as the readings bear.</summary>
    private Fit Reshape(Fit fit)
    {
        var reshaping = new Reshaping(_race.Catalogue);
        for (bool isFirst = true; fit.Hypothesis.Terms[^1] is Bumps bumps; isFirst = false)
        {
            Hypothesis Replace(Term term) => fit.Hypothesis with { Terms = [.. fit.Hypothesis.Terms[..^1], term] };
            Bumps? finer = reshaping.Finer(bumps, _sample.Recording.Rows / _race.Likelihood.Redundancy);
            Term?[] forms = [finer, .. isFirst ? reshaping.Formulas(bumps) : []];
            Fit best = Simplest([fit, .. _race.Run([.. forms.OfType<Term>().Select(Replace)], _race.Merit(fit))]);
            if (best == fit)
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
            Hypothesis Without(int index) => fit.Hypothesis with { Terms = [.. terms[..index], .. terms[(index + 1)..]] };

            Hypothesis[] fewer = [.. Enumerable.Range(0, terms.Length - 1).Select(Without)];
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
        int passes = Math.Clamp(WholeFitRows / _whole.Problem.Recording.Rows, 3, 25);
        _joint.Redundancy = _race.Likelihood.Redundancy;
        Fit whole = new Fit(_joint, winner.Hypothesis with { Starts = starts }).Improve(_joint, passes, tolerance: 0.1);
        if (!double.IsFinite(whole.DataCost))
            return null;

        double redundancy = _joint.Redundancy;
        _whole.Redundancy = 1;
        _fitted = FittedModel.Of(_whole, whole.Hypothesis) with { Redundancy = redundancy };
        _race.Catalogue = new TermCatalogue(_whole.Trace);
        _current = _race.Rebase(winner.Hypothesis);

        Rival[] RivalsOf(Term term) => _rivals.LastOrDefault(known => known.Chosen.HasFormOf(term)).Rivals ?? [];
        return new(_fitted, Array.ConvertAll(whole.Hypothesis.Terms, RivalsOf));
    }

    /// <summary>Where a search stands: its fit to all the rows, and to its sample.</summary>
    internal sealed record Position(FittedModel Whole, Fit Sampled);
}
