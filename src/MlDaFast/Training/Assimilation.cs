namespace MlDaFast;

/// <summary>What <see cref="Assimilation.Run"/> found.</summary>
public sealed class AssimilationResult
{
    internal AssimilationResult(EnsembleFilter filter, HybridSettings settings, IReadOnlyList<string> notes, IReadOnlyDictionary<string, double> seconds) =>
        (Filter, Settings, Notes, Seconds) = (filter, settings, notes, seconds);

    /// <summary>The filter at the last row, ready for more.</summary>
    public EnsembleFilter Filter { get; }

    /// <summary>The settings, with every one of the filter's filled in.</summary>
    public HybridSettings Settings { get; }

    /// <inheritdoc cref="TrainingResult.Notes"/>
    public IReadOnlyList<string> Notes { get; }

    /// <inheritdoc cref="TrainingResult.Seconds"/>
    public IReadOnlyDictionary<string, double> Seconds { get; }
}

/// <summary>Runs the filter alone over a recording.</summary>
public static class Assimilation
{
    /// <summary>
    /// Filters the readings with <paramref name="model"/>, which may be a hybrid; <see cref="TrainingOptions.OnAnalysis"/> receives the means.
    /// If the inflation is open, it and the other open filter settings are chosen from the readings.
    /// </summary>
    /// <exception cref="ArgumentException">A size or a setting is wrong.</exception>
    /// <exception cref="NumericalException">The filter blew up; the message names the row.</exception>
    public static AssimilationResult Run(Model model, Measurement measurement, Series readings, TrainingOptions? options = null)
    {
        var job = new TrainingJob(model, measurement, readings, options ?? new());
        Require.AtLeast(readings.Rows, 1, "The number of rows");
        FilterSettings settings = job.Given.Filter.Inflation is null ? job.Log.Time("tune", () => Tuner.ChooseFilter(job)) : job.DefaultFilter;
        int sync = job.Given.Training.Sync ?? Defaults.Sync(readings.Rows);
        EnsembleFilter filter = job.NewFilter(job.Setup(job.FilterModel, settings) with { Sync = sync });
        job.Log.Time("assimilate", () => job.Run(filter, readings.Rows, "filtering", job.Options.OnAnalysis));
        job.Log.NoteHealth(filter, "The filter");
        return new(filter, job.Given with { Filter = settings }, job.Log.Notes, job.Log.Seconds);
    }
}
