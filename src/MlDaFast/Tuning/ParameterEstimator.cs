namespace MlDaFast;

/// <summary>An estimate of one parameter.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="Deviation">Its standard error; infinite if the readings do not depend on it. It does not count the model's other faults.</param>
public readonly record struct ParameterEstimate(double Value, double Deviation);

/// <summary>Estimates a model's uncertain parameters from readings.</summary>
public static class ParameterEstimator
{
    private const int MostRounds = 6, PassesPerRound = 6;

    /// <summary>
    /// Finds the parameters with which short forecasts from the filter's analyses best meet the readings.
    /// Train a hybrid on the resulting model to learn the error that remains.
    /// </summary>
    /// <param name="create">Creates the model for some values. It may throw <see cref="ArgumentException"/> for values that it does not accept.</param>
    /// <param name="guess">The values to start from.</param>
    /// <param name="measurement">What the readings measure.</param>
    /// <param name="readings">One row for each time step; NaN where a value is missing.</param>
    /// <param name="options">The filter's settings, the known inputs, and the backend.</param>
    /// <exception cref="ArgumentException">A size or a setting is wrong, or there are too few rows.</exception>
    /// <exception cref="NumericalException">The filter blew up with the guess.</exception>
    public static ParameterEstimate[] Estimate(
        Func<double[], Model> create, ReadOnlySpan<double> guess, Measurement measurement, Series readings, TrainingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(create);
        Require.AtLeast(guess.Length, 1, "The number of parameters");
        Require.Finite(guess);
        var family = new ParameterFamily(create, guess.ToArray());
        double[] changes = new double[guess.Length];
        var job = new TrainingJob(family.Create(changes), measurement, readings, (options ?? new()) with { FilterModel = null });
        Tuner.RequireRows(job);

        var heldOut = new HeldOut(job);
        var filters = FilterSearch.OfOpenSettings(job, heldOut);
        var fit = new ForecastFit(job, heldOut, family, heldOut.FitRow, heldOut.EndRow, shrinkage: 0);
        (_, FilterSettings filter, Score score) = Tuner.ChooseBaseline(job, heldOut, job.Model);
        for (int round = 0; round < MostRounds; round++)
        {
            job.Report("estimating the parameters", (double)round / MostRounds);
            changes = fit.Improve(changes, filter, heldOut.FitLeads, PassesPerRound, tolerance: 0.01);
            (Model model, FilterSettings used, Score before) = (family.Create(changes), filter, score);
            (filter, score) = filters.Refine(model, model, used);
            if (round > 0 && filter == used && !score.Beats(before))
                break;
        }

        double[] deviations = fit.Deviations() ?? throw new NumericalException(
            "The parameters cannot be estimated, as the filter blows up with the values given. Give values nearer the truth, or raise model.substeps.");
        return [.. family.Values(changes).Select((value, index) => new ParameterEstimate(value, deviations[index] * family.Unit(index)))];
    }
}
