namespace MlDaFast;

/// <summary>Turns a forecaster into named arrays and back.</summary>
internal static class ForecasterState
{
    /// <summary>The <c>filter_source</c> of a filter that cycles with a model outside the forecaster's chain of corrections.</summary>
    private const int FilterModel = 0;

    /// <summary>That of one that cycles with the uncorrected model. The other numbers name corrections.</summary>
    private const int Uncorrected = 4;

    /// <exception cref="ArgumentException">The forecaster's models are of a form that cannot be loaded.</exception>
    public static void Export(Forecaster forecaster, Snapshot snapshot)
    {
        EnsembleFilter filter = forecaster.Filter;
        Model cycled = filter.Model;
        List<Model> chain = CorrectionKinds.ChainOf(forecaster.Model);
        bool isInChain = chain.Contains(cycled);
        if (!isInChain && cycled is CorrectedModel)
            Require.Fail("A forecaster whose filter cycles with another hybrid than it forecasts with cannot be saved.");

        CorrectionKinds.Export(forecaster.Model, snapshot);
        snapshot.Add("filter_source", cycled is CorrectedModel ? CorrectionKinds.SourceOf(cycled) : isInChain ? Uncorrected : FilterModel);
        filter.Export(snapshot.Section("filter"));
        forecaster.Memory?.Export(snapshot, "memory");
        forecaster.MemberMemory?.Export(snapshot, "member_memory");
        forecaster.Online?.Export(snapshot.Section("online"));
        snapshot.Add("spread_factors", [.. forecaster.SpreadFactors]);
        forecaster.CarryOver?.Export(snapshot.Section("carry_over"), forecaster.RecentErrors!);

        double[] noise = [.. Enumerable.Range(0, filter.Measurement.Count).Select(filter.Measurement.Noise.Deviation)];
        snapshot.Add("noise", cycled.Domain.GatherReadings(noise));
        snapshot.Add("custom_analysis", filter.Setup.CustomAnalysis is null ? 0 : 1);
        ExportIntegrator(chain[0], snapshot, "integrator");
        if (!isInChain)
            ExportIntegrator(cycled, snapshot, "filter_integrator");

        // One process holds too little of a split state to take its fingerprints.
        foreach ((string name, _, Func<double[]> take) in cycled.Domain.IsSplit ? [] : FingerprintsOf(forecaster))
            snapshot.Add($"fingerprint.{name}", take());
    }

    /// <exception cref="InvalidDataException">The snapshot is damaged, or does not fit what was given.</exception>
    public static Forecaster Import(Snapshot snapshot, GivenParts given)
    {
        if (snapshot.Has("custom_analysis") && snapshot.Flag("custom_analysis") && given.CreateAnalysis is null)
            throw new InvalidDataException("its filter has a custom analysis, which no file can hold. Give it again, as CreateAnalysis");

        try
        {
            Forecaster forecaster = Build(snapshot, given.Settle(snapshot));
            foreach ((string name, string fault, Func<double[]> take) in given.IsChanged ? [] : FingerprintsOf(forecaster))
            {
                if (snapshot.Has($"fingerprint.{name}") && !Fingerprint.Agree(snapshot.Array($"fingerprint.{name}"), take()))
                    throw new InvalidDataException(fault);
            }

            return forecaster;
        }
        catch (ArgumentException exception)
        {
            throw new InvalidDataException(Wording.MessageOf(exception), exception);
        }
    }

    private static Forecaster Build(Snapshot snapshot, GivenParts given)
    {
        Model model = CorrectionKinds.Import(snapshot, given.Model);
        Snapshot filter = snapshot.Section("filter");
        FilterSetup setup = FilterSetup.Import(filter, Cycled(snapshot, model, given), given.Measurement, given.Backend);
        OnlineLearner? online = OnlineLearner.Import(snapshot.Section("online"), model, given.Backend);
        var forecaster = new Forecaster(EnsembleFilter.Import(filter, setup with { CustomAnalysis = given.CreateAnalysis }), model, online)
        {
            SpreadFactors = snapshot.Array("spread_factors", snapshot.Array("spread_factors").Length),
        };
        if (snapshot.Has("carry_over.weights"))
            forecaster.CarryOver = CarryOver.Import(snapshot.Section("carry_over"), forecaster.Filter);

        forecaster.Memory?.Import(snapshot, "memory");
        forecaster.MemberMemory?.Import(snapshot, "member_memory");
        return forecaster;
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

    private static void ExportIntegrator(Model model, Snapshot snapshot, string name)
    {
        if (model.Integrator is { IsGiven: true } integrator)
            snapshot.Add(name, (int)integrator.Kind, integrator.Substeps);
    }

    private static IEnumerable<(string Name, string Fault, Func<double[]> Take)> FingerprintsOf(Forecaster forecaster)
    {
        EnsembleFilter filter = forecaster.Filter;
        var fingerprint = new Fingerprint(filter);
        return
        [
            ("model", "the model is not the one that it was trained with: it steps differently",
                () => fingerprint.Of(CorrectionKinds.ChainOf(forecaster.Model)[0])),
            ("filter_model", "its filter cycled with a model of its own, which was left out or is another. Give it, as the filterModel",
                () => fingerprint.Of(CorrectionKinds.ChainOf(filter.Model)[0])),
            ("measurement", "the measurement is not the one that it was trained with: its readings or their noise differ",
                () => fingerprint.Of(filter.Measurement)),
        ];
    }
}
