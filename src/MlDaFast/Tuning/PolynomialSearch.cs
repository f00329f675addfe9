namespace MlDaFast;

/// <summary>A model, the filter that suits it, and their held-out score.</summary>
internal sealed record Candidate(Model Model, FilterSettings Filter, Score Score);

/// <summary>Fits polynomial corrections of rising degree, and keeps one only if its held-out forecasts are clearly better.</summary>
internal sealed class PolynomialSearch(TrainingJob job, HeldOut heldOut, FilterSearch filters, Moments scaling)
{
    /// <summary>Readings enough to settle a few weights; more would only cost time.</summary>
    private const int MostValues = 150_000;

    /// <summary>Unmeasured variables could be rescaled or shifted at no cost in fit; this pull keeps them what the model means by them.</summary>
    private const double Shrinkage = 3e-4;

    private const int MostRounds = 3, PassesPerRound = 5, FitsPerHorizon = 8;

    public Candidate Choose(Candidate plain)
    {
        int? given = job.Given.Training.Polynomial;
        Candidate best = plain, last = plain;
        for (int degree = 1; degree <= (given ?? 2); degree++)
        {
            if (PolynomialBasis.Create(job.Model, degree, scaling, job.InputScaling) is not { } basis)
            {
                if (given is not null)
                    Require.Fail($"training.polynomial = {given} would need too many weights for this model. Lower it.");
                break;
            }

            job.Report($"fitting a polynomial of degree {degree}", 0);
            last = Fit(basis, last.Score.Value < plain.Score.Value ? last : plain);
            if (degree == given || (given is null && last.Score.Beats(best.Score, best == plain ? 2 : 1)))
                best = last;
        }

        return best;
    }

    private Candidate Fit(PolynomialBasis basis, Candidate start)
    {
        int readings = (int)job.Model.Domain.Sum(Enumerable.Range(0, job.Measurement.Count).Count(job.Model.Domain.OwnsReading));
        int firstRow = Math.Max(heldOut.FitRow, heldOut.FirstRow - heldOut.WarmUp - Math.Max(MostValues / readings, heldOut.WarmUp));
        var family = new PolynomialFamily(basis);
        var fit = new ForecastFit(job, heldOut, family, firstRow, heldOut.FirstRow, Shrinkage);
        double[] weights = basis.Adopt(start.Model as PolynomialModel);
        Candidate best = new(family.Create(weights), start.Filter, start.Score);

        // A better model wants a tighter filter, whose analyses then show the remaining error more sharply.
        for (int round = 0; round < MostRounds; round++)
        {
            int leads = Math.Clamp(heldOut.Horizon / FitsPerHorizon, 1, Math.Max(1, MostValues / readings));
            weights = fit.Improve(weights, best.Filter, leads, PassesPerRound, tolerance: 0.003);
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
