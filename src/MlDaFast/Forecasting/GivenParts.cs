namespace MlDaFast;

/// <summary>What a saved forecaster does not hold, and must be given again.</summary>
internal sealed record GivenParts(Model Model, Measurement Measurement, Backend Backend)
{
    /// <summary>The filter's model, where it is not the one that forecasts.</summary>
    public Model? FilterModel { get; init; }

    public Func<int, Analysis>? CreateAnalysis { get; init; }

    /// <summary>Whether the user has changed the model or the sensors on purpose, so that they need not be the saved ones.</summary>
    public bool IsChanged { get; init; }

    /// <summary>Whether the saved noise replaces the measurement's, and does not only fill in what is unknown.</summary>
    public bool TakesSavedNoise { get; init; }

    /// <summary>The same, with the integrator and the sensor noise that training chose where they were left open.</summary>
    public GivenParts Settle(Snapshot snapshot) => this with
    {
        Model = Settle(Model, snapshot, "integrator"),
        FilterModel = FilterModel is null ? null : Settle(FilterModel, snapshot, "filter_integrator"),
        Measurement = snapshot.Has("noise") ? Measurement.WithNoise(Settle(Measurement.Noise, SavedNoise(snapshot))) : Measurement,
    };

    private static Model Settle(Model model, Snapshot snapshot, string name)
    {
        if (model.Integrator is not { IsGiven: false } || !snapshot.Has(name))
            return model;

        double[] saved = snapshot.Array(name, 2);
        return saved[1] <= SubstepPlan.MostSubsteps
            ? model.WithIntegrator(new((IntegratorKind)saved[0], (int)saved[1]))
            : throw snapshot.Invalid(name, "has too many substeps");
    }

    private double[] SavedNoise(Snapshot snapshot)
    {
        int count = snapshot.Array("noise").Length;
        if (count != Measurement.Count)
            throw new InvalidDataException($"it is for {Wording.Count(count, "reading")}, but the measurement has {Measurement.Count}");

        double[] saved = snapshot.Array("noise", count);
        return saved.All(deviation => deviation > 0) ? saved : throw snapshot.Invalid("noise", "is not above zero");
    }

    private Noise Settle(Noise noise, double[] saved)
    {
        bool Keeps(int reading) =>
            noise.IsKnown(reading) && (!TakesSavedNoise || Math.Abs(noise.Deviation(reading) / saved[reading] - 1) < 1e-12);
        IEnumerable<int> readings = Enumerable.Range(0, saved.Length);
        return noise.FullCovariance is not null || readings.All(Keeps) ? noise
            : noise.Varies ? Noise.Join([.. readings.Select(reading => Keeps(reading) ? noise.Select([reading]) : saved[reading])])
            : Noise.Independent([.. readings.Select(reading => Keeps(reading) ? noise.Deviation(reading) : saved[reading])]);
    }
}
