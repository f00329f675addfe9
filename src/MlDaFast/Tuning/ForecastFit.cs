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
/// <param name="shrinkage">The pull towards zero, relative to the mean curvature, which settles the directions that the readings cannot.</param>
internal sealed class ForecastFit(TrainingJob job, HeldOut heldOut, IModelFamily family, int firstRow, int endRow, double shrinkage)
{
    private const double LeastDamping = 1e-4;

    private SensitivityPass? _best;
    private double _damping = LeastDamping;

    /// <summary>How far the last <see cref="Improve"/> lowered the loss.</summary>
    public double Gain { get; private set; }

    /// <summary>Takes up to <paramref name="passes"/> passes over the rows, and stops once the loss gains less than <paramref name="tolerance"/>.</summary>
    public double[] Improve(double[] values, FilterSettings settings, int leads, int passes, double tolerance)
    {
        (_best, Gain) = (TryPass(values, settings, leads), 0);
        for (int pass = 1; _best is not null && pass < passes; pass++)
        {
            double[] gradient = [.. _best.Gradient.Select((slope, i) => slope - shrinkage * _best.MeanCurvature * values[i])];
            double[] moved = [.. Solve(gradient, _damping).Select((change, i) => values[i] + change)];
            SensitivityPass? trial = moved.SequenceEqual(values) ? _best : TryPass(moved, settings, leads);
            double gain = _best.Loss - (trial?.Loss ?? double.PositiveInfinity);
            job.Options.OnTrial?.Invoke($"{values.Length} numbers, {leads} leads, damping {_damping:G2}, gain", gain);
            if (gain > -tolerance)
                (values, _best, _damping, Gain) = (moved, trial, Math.Max(_damping / 2, LeastDamping), Gain + gain);
            else
                _damping *= 8;
            if (Math.Abs(gain) < tolerance)
                break;
        }

        return values;
    }

    /// <summary>Each number's standard error, from the scatter among stretches of rows, which allows for correlated errors. Null if no pass succeeded.</summary>
    public double[]? Deviations()
    {
        if (_best is null)
            return null;
        List<double[]> running = _best.RunningGradients;
        var variances = new double[running[0].Length];
        for (int stretch = 0; stretch < running.Count; stretch++)
        {
            double[] shift = Solve([.. running[stretch].Select((sum, i) => sum - (stretch > 0 ? running[stretch - 1][i] : 0))], LeastDamping);
            for (int i = 0; i < shift.Length; i++)
                variances[i] += _best.Curvature(i, i) > 0 ? shift[i] * shift[i] : double.PositiveInfinity;
        }

        return Array.ConvertAll(variances, Math.Sqrt);
    }

    private double[] Solve(double[] gradient, double damping)
    {
        int count = gradient.Length;
        var matrix = new double[count * count];
        for (int entry = 0; entry < matrix.Length; entry++)
            matrix[entry] = _best!.Curvature(entry / count, entry % count);

        // The same in every direction, so that a step has no part along the directions that the readings leave free.
        double ridge = (damping + shrinkage) * _best!.MeanCurvature + 1e-300;
        for (int diagonal = 0; diagonal < matrix.Length; diagonal += count + 1)
            matrix[diagonal] += ridge;
        if (!Backend.Reference.Solver.TryFactor(matrix, count, []))
            return new double[count];
        Backend.Reference.Solver.Solve(matrix, count, gradient, []);
        return gradient;
    }

    private SensitivityPass? TryPass(double[] values, FilterSettings settings, int leads)
    {
        try
        {
            return new SensitivityPass(job, heldOut, family, values, settings, leads, firstRow, endRow) is { Loss: < double.PositiveInfinity } pass ? pass : null;
        }
        catch (Exception exception) when (exception is NumericalException or ArgumentException)
        {
            // A step may leave the range that a model accepts, or make it unstable; a shorter one is tried.
            return null;
        }
    }
}
