namespace MlDaFast;

/// <summary>The stages that decide the filter of the model alone.</summary>
internal static class FilterStages
{
    /// <summary>Searches what is open in the filter's settings, by held-out forecasts.</summary>
    public static TrainingState Search(TrainingState state)
    {
        TrainingJob job = state.Job;
        if (job.IsPaper && !PaperHasOpenSettings(job.Given))
            return state;

        // A large field has samples to spare in a few rows; a small system would only be overfitted.
        if (!Defaults.IsLarge(job.Model) || job.Given.Training.Polynomial > 0)
        {
            int least = Identification.UsesLikelihood(job.Model, job.Options) ? Identification.LeastRows : HeldOut.LeastRows;
            Identification.RequireRows(job.Rows, least, "choose settings from");
        }

        if (job.Given.Training.Polynomial is null or 0 && !CanTune(job))
            return state;

        var heldOut = new HeldOut(job);
        (FilterSettings filter, Score score) = job.Log.Time("tune", () => Explore(job, heldOut, job.Model));
        return state with { Plan = new(job, filter), HeldOut = heldOut, Score = score };
    }

    /// <summary>Gives the filter the noise that the likelihood found.</summary>
    public static TrainingState TakeFitted(TrainingState state)
    {
        TrainingJob job = state.Job;
        var heldOut = new HeldOut(job);
        job.Log.Time("tune", () => heldOut.FitHorizon(new Track(job.Guide!), job.Model));
        return state with { Plan = new(job, Choose(state.Identified)), HeldOut = heldOut };
    }

    /// <summary>The settings of the filter of the model alone.</summary>
    public static FilterSettings Choose(Identification identified)
    {
        TrainingJob job = identified.Job;
        if (job.Guide is not null && (job.NoiseIsOpen || job.Given.Filter.VariableNoise is not null))
        {
            FilterSettings fitted = OfFit(job, identified.Fitted!);
            return fitted with { VariableNoise = job.Given.Filter.VariableNoise ?? fitted.VariableNoise };
        }

        if (job.Given.Filter.Inflation is not null)
            return job.DefaultFilter;

        TrainingJob tried = PartStage.PartOf(job) ?? job;
        return CanTune(tried)
            ? job.Log.Time("tune", () => Explore(tried, new HeldOut(tried), tried.FilterModel).Settings)
            : job.DefaultFilter;
    }

    /// <summary>
    /// With more members than variables the noise is added exactly, and the ensemble is as good as the Kalman filter of the fit.
    /// </summary>
    public static FilterSettings OfFit(TrainingJob job, FittedModel fitted) => job.DefaultFilter with
    {
        Members = job.Given.Filter.Members ?? job.Options.FirstBackground?.Members
            ?? Math.Max(24, AlignedBuffer.Pad(job.Model.Dimension + 8)),
        Inflation = job.Given.Filter.Inflation ?? 1,
        VariableNoise = Array.ConvertAll(fitted.Hypothesis.ModelVariances, Math.Sqrt),
    };

    private static (FilterSettings Settings, Score Score) Explore(TrainingJob job, HeldOut heldOut, Model forecasting)
    {
        job.Report("choosing the filter's settings", 0);
        return FilterSearch.OfOpenSettings(job, heldOut).Explore(job.FilterModel, forecasting, job.DefaultFilter);
    }

    /// <summary>If not, it leaves a note that says so.</summary>
    private static bool CanTune(TrainingJob job)
    {
        string? reason = job.Rows < HeldOut.LeastRows ? $"fewer than {HeldOut.LeastRows} rows"
            : job.Model.WholeDimension > PartStage.MostVariables ? $"over {PartStage.MostVariables} variables"
            : null;
        if (reason is not null)
            job.Log.Note($"With {reason}, nothing is tried on held-out rows, and open settings have plain defaults.");

        return reason is null;
    }

    private static bool PaperHasOpenSettings(HybridSettings given) =>
        given.Filter.Inflation is null || given.Training.Ridge is null || given.Reservoir.InputScale is null
            || given.Reservoir.SpectralRadius is null;
}
