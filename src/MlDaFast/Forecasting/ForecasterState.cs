namespace MlDaFast;

/// <summary>Turns a forecaster into named arrays and back. The user's own models are not in them, and are given again.</summary>
internal static class ForecasterState
{
    /// <summary>What the filter cycles with. The numbers are part of the saved format.</summary>
    private enum FilterSource
    {
        GivenModel = 0,
        CorrectedModel = 1,
        Hybrid = 2,
    }

    public static void Export(Forecaster forecaster, Snapshot snapshot)
    {
        var hybrid = forecaster.Model as HybridModel;
        Model beneath = hybrid?.Layout.Model ?? forecaster.Model, cycled = forecaster.Filter.Model;
        if (cycled is HybridModel && cycled != hybrid)
            Require.Fail("A forecaster whose filter cycles with another hybrid than it forecasts with cannot be saved.");
        (beneath as PolynomialModel)?.Export(snapshot.Section("polynomial"));
        hybrid?.Export(snapshot.Section("hybrid"));
        snapshot.Add("filter_source",
            (int)(cycled == hybrid ? FilterSource.Hybrid : cycled == beneath ? FilterSource.CorrectedModel : FilterSource.GivenModel));
        forecaster.Filter.Export(snapshot.Section("filter"));
        forecaster.Memory?.Export(snapshot, "memory");
        forecaster.MemberMemory?.Export(snapshot, "member_memory");
        forecaster.Online?.Export(snapshot.Section("online"));
        snapshot.Add("spread_factors", [.. forecaster.SpreadFactors]);
    }

    public static Forecaster Import(Snapshot snapshot, Model model, Measurement measurement, Backend backend, Model? filterModel)
    {
        try
        {
            Model beneath = snapshot.Has("polynomial.weights") ? PolynomialModel.Import(snapshot.Section("polynomial"), model) : model;
            HybridModel? hybrid = snapshot.Has("hybrid.readout") ? HybridModel.Import(snapshot.Section("hybrid"), beneath) : null;
            Model cycled = (FilterSource)snapshot.Integer("filter_source") switch
            {
                FilterSource.GivenModel => filterModel ?? model,
                FilterSource.CorrectedModel => beneath,
                FilterSource.Hybrid when hybrid is not null => hybrid,
                _ => throw snapshot.Invalid("filter_source", "names no model"),
            };
            OnlineLearner? online = hybrid is not null && snapshot.Has("online.settings")
                ? OnlineLearner.Import(snapshot.Section("online"), hybrid, backend)
                : null;
            var forecaster = new Forecaster(
                EnsembleFilter.Import(snapshot.Section("filter"), cycled, measurement, backend), hybrid ?? beneath, online)
            {
                SpreadFactors = snapshot.Array("spread_factors", snapshot.Array("spread_factors").Length),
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
}
