namespace MlDaFast;

/// <summary>What <see cref="Assimilation"/> found.</summary>
public sealed class AssimilationResult
{
    internal AssimilationResult(Identification identified, EnsembleFilter filter)
    {
        TrainingJob job = identified.Job;
        Filter = filter;
        Settings = job.Given with { Filter = filter.Setup.Settings };
        Model = job.Model;
        Estimates = identified.Named(identified.Estimates);
        Notes = job.Log.Notes;
        Seconds = job.Log.Seconds;
    }

    /// <summary>The filter at the last row, ready for more.</summary>
    public EnsembleFilter Filter { get; }

    /// <summary>The settings, with every one of the filter's filled in.</summary>
    public HybridSettings Settings { get; }

    /// <summary>The model, with its estimates and the integrator that was chosen.</summary>
    public Model Model { get; }

    /// <summary>The sensors, with any noise that was estimated.</summary>
    public Measurement Measurement => Filter.Measurement;

    /// <summary>The unknown parameters.</summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Estimates { get; }

    /// <inheritdoc cref="TrainingResult.Notes"/>
    public IReadOnlyList<string> Notes { get; }

    /// <inheritdoc cref="TrainingResult.Seconds"/>
    public IReadOnlyDictionary<string, double> Seconds { get; }
}

/// <summary>Runs the filter alone over a recording.</summary>
public static class Assimilation
{
    /// <summary>
    /// Estimates what is unknown, and filters the readings with a model, which may be a hybrid. <see cref="TrainingOptions.OnEstimate"/>
    /// receives the states. If the inflation is open, it and the other open filter settings are chosen from the readings.
    /// </summary>
    /// <exception cref="ArgumentException">A size or a setting is wrong.</exception>
    /// <exception cref="NumericalException">The filter blew up; the message names the row.</exception>
    public static AssimilationResult Run(ModelFamily family, Recording recording, TrainingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(family);
        options ??= new();
        Identification identified = Identification.Run(family, recording, options, wantsFit: options.Settings.Filter.Inflation is null);
        TrainingJob job = identified.Job;
        FilterSetup setup = Setup(job, FilterStages.Choose(identified));
        EnsembleFilter filter = job.Log.Time("assimilate", () => options.Smooth ? Smoothing.Run(identified, setup) : Filter(job, setup));
        job.Log.NoteHealth(filter, "The filter");
        return new(identified, filter);
    }

    /// <summary>The same for one run on the model's regular clock, whose known inputs are <see cref="TrainingOptions.Inputs"/>.</summary>
    /// <inheritdoc cref="Run(ModelFamily, Recording, TrainingOptions?)" path="/exception"/>
    public static AssimilationResult Run(Model model, Measurement measurement, Series readings, TrainingOptions? options = null) =>
        Run(new ModelFamily(model, measurement), TrainingOptions.Record(model, readings, options), options);

    internal static FilterSetup Setup(TrainingJob job, FilterSettings settings) =>
        job.Setup(job.FilterModel, settings) with { Sync = job.Given.Training.Sync ?? Defaults.Sync(job.Recording.RunEnd(0)) };

    private static EnsembleFilter Filter(TrainingJob job, FilterSetup setup)
    {
        EnsembleFilter filter = job.NewFilter(setup);
        var spread = new double[job.Options.OnEstimate is null ? 0 : job.Model.Dimension];
        return job.Run(filter, job.Rows, "filtering", (row, mean) =>
        {
            if (spread.Length > 0)
                filter.GetSpread(spread);

            job.Options.Show(row, mean, spread);
        });
    }
}
