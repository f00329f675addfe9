namespace MlDaFast;

/// <summary>What a saved forecaster does not hold, and must be given again.</summary>
internal sealed record GivenParts(Model Model, Measurement Measurement, Backend Backend)
{
    /// <summary>The filter's model, where it is not the one that forecasts.</summary>
    public Model? FilterModel { get; init; }

    public Func<int, Analysis>? CreateAnalysis { get; init; }
}

/// <summary>Turns a forecaster into named arrays and back.</summary>
internal static class ForecasterState
{
    /// <summary>The <c>filter_source</c> of a filter that cycles with a model outside the forecaster's chain of corrections.</summary>
    private const int FilterModel = 0;

    /// <summary>That of one that cycles with the uncorrected model, beneath corrections. The other numbers name corrections.</summary>
    private const int Uncorrected = 4;

    /// <exception cref="ArgumentException">The forecaster's models are of a form that cannot be loaded.</exception>
    public static void Export(Forecaster forecaster, Snapshot snapshot)
    {
        Model cycled = forecaster.Filter.Model;
        bool isInChain = CorrectionKinds.ChainOf(forecaster.Model).Contains(cycled);
        if (!isInChain && cycled is CorrectedModel)
            Require.Fail("A forecaster whose filter cycles with another hybrid than it forecasts with cannot be saved.");

        CorrectionKinds.Export(forecaster.Model, snapshot);
        snapshot.Add("filter_source", cycled is CorrectedModel ? CorrectionKinds.SourceOf(cycled) : isInChain ? Uncorrected : FilterModel);
        forecaster.Filter.Export(snapshot.Section("filter"));
        forecaster.Memory?.Export(snapshot, "memory");
        forecaster.MemberMemory?.Export(snapshot, "member_memory");
        forecaster.Online?.Export(snapshot.Section("online"));
        snapshot.Add("spread_factors", [.. forecaster.SpreadFactors]);
        if (forecaster.MeanFromLead is { } lead)
            snapshot.Add("mean_from_lead", lead);
    }

    /// <exception cref="InvalidDataException">The snapshot is damaged, or does not fit what was given.</exception>
    public static Forecaster Import(Snapshot snapshot, GivenParts given)
    {
        try
        {
            Model model = CorrectionKinds.Import(snapshot, given.Model);
            Snapshot filter = snapshot.Section("filter");
            FilterSetup setup = FilterSetup.Import(filter, Cycled(snapshot, model, given), given.Measurement, given.Backend);
            OnlineLearner? online = OnlineLearner.Import(snapshot.Section("online"), model, given.Backend);
            var forecaster = new Forecaster(EnsembleFilter.Import(filter, setup with { CustomAnalysis = given.CreateAnalysis }), model, online)
            {
                SpreadFactors = snapshot.Array("spread_factors", snapshot.Array("spread_factors").Length),
                MeanFromLead = snapshot.Has("mean_from_lead") ? snapshot.Integer("mean_from_lead") : null,
            };
            forecaster.Memory?.Import(snapshot, "memory");
            forecaster.MemberMemory?.Import(snapshot, "member_memory");
            return forecaster;
        }
        catch (ArgumentException exception)
        {
            throw new InvalidDataException(exception.Message, exception);
        }
    }

    private static Model Cycled(Snapshot snapshot, Model model, GivenParts given)
    {
        int source = snapshot.Integer("filter_source");
        if (source == FilterModel)
            return given.FilterModel ?? given.Model;

        // The first format wrote the polynomial's number for the model beneath the reservoir, even where that had no polynomial.
        return CorrectionKinds.ChainOf(model).Find(link => CorrectionKinds.SourceOf(link) == source)
            ?? (source is Uncorrected or 1 ? given.Model : throw snapshot.Invalid("filter_source", "names no model"));
    }
}
