namespace MlDaFast;

/// <summary>A model, the filter that suits it, and their held-out score.</summary>
internal sealed record Candidate(Model Model, FilterSettings Filter, Score Score)
{
    /// <summary>The model again, if it has a polynomial.</summary>
    public PolynomialModel? Polynomial { get; init; }
}

/// <summary>
/// Fits a uniform grid's shared polynomial, of rising degree, and keeps one only if its held-out forecasts are clearly better.
/// </summary>
internal sealed class PolynomialSearch(TrainingJob job, HeldOut heldOut, Moments scaling)
{
    /// <summary>Readings enough to settle a few weights; more would only cost time.</summary>
    private const int MostValues = 100_000;

    /// <summary>
    /// Keeps the weights that the readings leave free near zero.
    /// It also biases weak ones, so it is firm only where variables are hidden.
    /// </summary>
    private const double FirmShrinkage = 1.5e-4;
    private const double SlightShrinkage = 1e-6;

    private const double Tolerance = 0.01;

    private const int MostRounds = 4;
    private const int PassesPerRound = 5;

    /// <summary>
    /// The fit tightens a filter of its own whatever the user gave, so the weights depend only on the baseline's settings.
    /// </summary>
    private readonly FilterSearch _filters = new(job, heldOut, inflationOpen: true, noiseOpen: true);

    public Candidate Choose(Candidate plain)
    {
        int? given = job.Given.Training.Polynomial;
        PolynomialBasis? linear = Basis(1);
        PolynomialBasis? quadratic = given == 1 ? null : Basis(2);
        if ((given == 1 && linear is null) || (given == 2 && quadratic is null))
            Require.Fail($"training.polynomial = {given} would need too many weights for this model. Lower it.");
        if (given == 0 || linear is null)
            return plain;

        Candidate? chosen = null;
        if (quadratic is not null)
        {
            // One round of the linear fit gives the quadratic one its start, and the score that it must beat.
            Candidate rough = Fit(linear, plain, rounds: 1);
            Candidate fine = Fit(quadratic, rough.Score.Value < plain.Score.Value ? rough : plain, MostRounds);
            if (given == 2 || fine.Score.Beats(rough.Score))
                chosen = fine;
            else if (!rough.Score.Beats(plain.Score))
                return plain;
        }

        chosen = WithGivenFilter(chosen ?? Fit(linear, plain, MostRounds));
        return given is not null || chosen.Score.Beats(plain.Score, standardErrors: 2) ? chosen : plain;
    }

    private static Candidate Of(PolynomialModel model, FilterSettings filter, Score score) =>
        new(model, filter, score) { Polynomial = model };

    private PolynomialBasis? Basis(int degree) =>
        job.Model.WholeGrid is { Uniform: true } ? PolynomialBasis.Create(job.Model, degree, scaling, job.InputScaling) : null;

    private Candidate WithGivenFilter(Candidate fitted)
    {
        FilterSettings filter = fitted.Filter with
        {
            Inflation = job.GivenFirstInflation ?? fitted.Filter.Inflation,
            RelativeNoise = job.Given.Training.FirstNoise ?? (job.NoiseIsOpen ? fitted.Filter : job.DefaultFilter).RelativeNoise,
        };
        return filter == fitted.Filter
            ? fitted
            : fitted with { Filter = filter, Score = heldOut.Judge(job.Setup(fitted.Model, filter), fitted.Model) };
    }

    private Candidate Fit(PolynomialBasis basis, Candidate start, int rounds)
    {
        job.Report($"fitting a polynomial of degree {basis.Degree}", 0);
        int readings = (int)job.Model.Domain.Sum(Enumerable.Range(0, job.Measurement.Count).Count(job.Model.Domain.OwnsReading));
        int firstRow = Math.Max(heldOut.FitRow, heldOut.FirstRow - heldOut.WarmUp - Math.Max(MostValues / readings, heldOut.WarmUp));

        // All points share one law, so a measured point settles it for all, unless the point has several fields.
        bool hides = job.Model.WholeGrid!.Fields > 1;
        var family = new PolynomialFamily(basis);
        var fit = new ForecastFit(job, heldOut, family, firstRow, heldOut.FirstRow, hides ? FirmShrinkage : SlightShrinkage);
        double[] weights = basis.Adopt(start.Polynomial);
        Candidate best = Of(new PolynomialModel(basis, weights), start.Filter, start.Score);

        // A better model wants a tighter filter, whose analyses then show the remaining error more sharply.
        for (int round = 0; round < rounds; round++)
        {
            int leads = Math.Min(heldOut.FitLeads, Math.Max(1, MostValues / readings));
            weights = fit.Improve(weights, best.Filter, leads, PassesPerRound, Tolerance);
            if (round > 0 && fit.Gain < Tolerance)
                break;
            var model = new PolynomialModel(basis, weights);
            (FilterSettings filter, Score score) = _filters.Refine(model, model, best.Filter);
            bool worthAnother = score.Beats(best.Score);
            if (score.Value < best.Score.Value)
                best = Of(model, filter, score);
            if (!worthAnother)
                break;
        }

        return best;
    }
}
