namespace MlDaFast.Files;

// The file is that of SavedModel, and passes between the tool and every library.
public sealed partial class TrainedModel
{
    /// <summary>Loads a model that <see cref="Save(string)"/> or <c>mlda</c> wrote.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">The backend, and the code of a model that the file does not hold.</param>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// It is damaged, truncated or newer, holds no problem, or needs code that was not given.
    /// </exception>
    public static TrainedModel Load(string path, LoadOptions? options = null) => From(SavedModel.Open(path, options ?? new()));

    /// <summary>Loads a model from the rest of a stream, which stays the caller's to close.</summary>
    /// <inheritdoc cref="Load(string, LoadOptions)" path="/exception"/>
    public static TrainedModel Load(Stream stream, LoadOptions? options = null) => From(SavedModel.Open(stream, options ?? new()));

    /// <summary>Writes the model as it stands, whole or not at all: if the process is killed meanwhile, any older file stays.</summary>
    /// <exception cref="IOException">It cannot be written.</exception>
    /// <exception cref="InvalidOperationException">The hybrid was dropped.</exception>
    public void Save(string path) => ToSaved().Save(path);

    /// <summary>Writes the model as it stands to a stream, which stays the caller's to close.</summary>
    /// <inheritdoc cref="Save(string)" path="/exception"/>
    public void Save(Stream stream) => ToSaved().Save(stream);

    private static TrainedModel From(SavedModel saved)
    {
        Problem problem =
            saved.Problem ?? throw new InvalidDataException("The model was saved without a problem. Load it as a SavedModel.");
        var summary = new JobSummary(saved.Hybrid.Filter.Setup.Backend, warn: null)
        {
            Headline = $"A saved model that has seen {Wording.Count(saved.Hybrid.Filter.Rows, "row")}.",
            Findings = JobFindings.Of(problem, saved.Hybrid, FindingsJson.LoadEstimates(saved.Texts.GetValueOrDefault(EstimatesKey, "{}"))),
        };
        summary.Describe(saved.Hybrid.Filter.Rows, saved.Hybrid.Filter.Health);
        if (saved.Hybrid.Filter.RunRows > 0)
            saved.Clock.Resume(saved.Hybrid.Filter.Time);
        return new(problem, saved.Hybrid, saved.Baseline, saved.Clock, summary);
    }

    private SavedModel ToSaved()
    {
        var saved = new SavedModel(this[ForecastScheme.Hybrid], _baseline, Problem) { Clock = Clock };
        if (Summary.Findings.Estimates.Count > 0)
            saved.Texts[EstimatesKey] = FindingsJson.SaveEstimates(Summary.Findings.Estimates);
        return saved;
    }
}
