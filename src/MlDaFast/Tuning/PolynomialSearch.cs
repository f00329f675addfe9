namespace MlDaFast;

/// <summary>A model, the filter that suits it, and their held-out score.</summary>
internal sealed record Candidate(Model Model, FilterSettings Filter, Score Score);

/// <summary>Fits polynomial corrections of rising degree, and keeps one only if its held-out forecasts are clearly better.</summary>
internal sealed class PolynomialSearch(TrainingJob job, HeldOut heldOut, FilterSearch filters, Moments scaling, Track? analyses)
{
    /// <summary>Readings enough to settle a few weights; more would only cost time.</summary>
    private const int MostValues = 150_000;

    /// <summary>Keeps the weights that the readings leave free at zero.</summary>
    private const double Shrinkage = 3e-6;

    private const int MostRounds = 4, PassesPerRound = 5, FitsPerHorizon = 8;

    public Candidate Choose(Candidate plain)
    {
        int? given = job.Given.Training.Polynomial;
        Candidate best = plain, last = plain;
        PolynomialBasis[] bases = [.. Enumerable.Range(1, given ?? 2).Select(degree => PolynomialBasis.Create(job.Model, degree, scaling, job.InputScaling)).OfType<PolynomialBasis>()];
        if (bases.Length < given)
            Require.Fail($"training.polynomial = {given} would need too many weights for this model. Lower it.");
        foreach (PolynomialBasis basis in bases)
        {
            // A lower degree is mostly the start for the next, so it gets one round.
            job.Report($"fitting a polynomial of degree {basis.Degree}", 0);
            last = Fit(basis, last.Score.Value < plain.Score.Value ? last : plain, basis == bases[^1] ? MostRounds : 1);
            if (basis.Degree == given || (given is null && last.Score.Beats(best.Score, best == plain ? 2 : 1)))
                best = last;
        }

        return best;
    }

    private Candidate Fit(PolynomialBasis basis, Candidate start, int rounds)
    {
        int readings = (int)job.Model.Domain.Sum(Enumerable.Range(0, job.Measurement.Count).Count(job.Model.Domain.OwnsReading));
        int firstRow = Math.Max(heldOut.FitRow, heldOut.FirstRow - heldOut.WarmUp - Math.Max(MostValues / readings, heldOut.WarmUp));
        var family = new PolynomialFamily(basis, analyses is null ? null : new(analyses, scaling.Deviation));
        var fit = new ForecastFit(job, heldOut, family, firstRow, heldOut.FirstRow, Shrinkage);
        double[] weights = basis.Adopt(start.Model as PolynomialModel);
        Candidate best = new(family.Create(weights), start.Filter, start.Score);

        // A better model wants a tighter filter, whose analyses then show the remaining error more sharply.
        for (int round = 0; round < rounds; round++)
        {
            int leads = Math.Clamp(heldOut.Horizon / FitsPerHorizon, 1, Math.Max(1, MostValues / readings));
            weights = fit.Improve(weights, best.Filter, leads, PassesPerRound, tolerance: 0.01);
            Model model = family.Create(weights);
            (FilterSettings filter, Score score) = filters.Refine(model, model, best.Filter);
            bool worthAnother = score.Beats(best.Score);
            if (score.Value < best.Score.Value)
                best = new(model, filter, score);
            if (!worthAnother)
                break;
        }

        return best;
    }
}
