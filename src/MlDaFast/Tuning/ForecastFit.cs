namespace MlDaFast;

/// <summary>
/// Estimates a model family's numbers by minimising the error of short forecasts from the filter's analyses (Levenberg–Marquardt).
/// It is fitted to the readings themselves, so unlike a regression on analyses it does not inherit the first model's bias.
/// </summary>
/// <param name="job">The readings.</param>
/// <param name="heldOut">The scales and the warm-up.</param>
/// <param name="family">The models.</param>
/// <param name="firstRow">The first row to fit on.</param>
/// <param name="endRow">The row after the last.</param>
/// <param name="shrinkage">
/// The pull towards zero, relative to the mean curvature, which settles the directions that the readings cannot.
/// </param>
internal sealed class ForecastFit(TrainingJob job, HeldOut heldOut, IModelFamily family, int firstRow, int endRow, double shrinkage)
{
    private const double UsualDamping = 1e-4;

    /// <summary>Only enough to factorise: more would hide how little the readings say about a weak parameter.</summary>
    private const double JackknifeDamping = 1e-12;

    /// <summary>Without shrinkage the numbers are a few named parameters, and a weak one must still be free to move.</summary>
    private readonly double _leastDamping = shrinkage > 0 ? UsualDamping : 1e-8;

    private Sensitivities? _best;
    private double _damping;

    /// <summary>How far the last <see cref="Improve"/> lowered the loss.</summary>
    public double Gain { get; private set; }

    /// <summary>
    /// Takes up to <paramref name="passes"/> passes over the rows,
    /// and stops once the loss gains less than <paramref name="tolerance"/>.
    /// </summary>
    public double[] Improve(double[] values, FilterSettings settings, int leads, int passes, double tolerance)
    {
        _best = TryPass(values, settings, leads);
        Gain = 0;
        for (int pass = 1; _best is not null && pass < passes; pass++)
        {
            NormalEquations equations = _best.Equations;
            double pull = shrinkage * equations.MeanCurvature;
            double[] gradient = [.. equations.Gradient.Select((slope, i) => slope - pull * values[i])];
            double[] step = equations.Solve(gradient, Math.Max(_damping, _leastDamping) + shrinkage);
            double[] moved = [.. values.Zip(step, (value, change) => value + change)];

            // A polynomial's last small step needs no pass of its own, as held-out forecasts judge the result. Parameters need its slopes.
            double promised = Symmetric.Dot(gradient, step) / equations.Squares;
            if (shrinkage > 0 && promised < tolerance)
            {
                Gain += promised;
                return moved;
            }

            Sensitivities? trial = moved.SequenceEqual(values) ? _best : TryPass(moved, settings, leads);
            double gain = _best.Loss - (trial?.Loss ?? double.PositiveInfinity);
            if (gain > -tolerance)
            {
                values = moved;
                _best = trial;
                _damping /= 2;
                Gain += gain;
            }
            else
            {
                _damping = 8 * Math.Max(_damping, UsualDamping);
            }

            if (Math.Abs(gain) < tolerance)
                break;
        }

        return values;
    }

    /// <summary>
    /// Each number's standard error, by leaving out one stretch of rows at a time,
    /// which allows for correlated errors, and the step that it would still take. Null if no pass succeeded.
    /// </summary>
    public (double[] Deviations, double[] Remaining)? Uncertainty()
    {
        if (_best is not { Equations: var all, Stretches: var stretches })
            return null;
        var variances = new double[all.Gradient.Length];
        foreach (NormalEquations stretch in stretches)
        {
            double[] shift = all.Plus(-1, stretch).Solve(stretch.Gradient, JackknifeDamping);
            for (int i = 0; i < shift.Length; i++)
                variances[i] += all.Curvature(i) > 0 ? shift[i] * shift[i] : double.PositiveInfinity;
        }

        return (Array.ConvertAll(variances, Math.Sqrt), all.Solve(all.Gradient, JackknifeDamping));
    }

    private Sensitivities? TryPass(double[] values, FilterSettings settings, int leads)
    {
        try
        {
            Sensitivities pass = SensitivityPass.Run(job, family, values, settings, leads, firstRow..endRow, heldOut.WarmUp);
            return double.IsFinite(pass.Loss) ? pass : null;
        }
        catch (Exception exception) when (exception is NumericalException or ArgumentException)
        {
            // A step may leave the range that a model accepts, or make it unstable; a shorter one is tried.
            return null;
        }
    }
}
