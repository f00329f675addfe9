namespace MlDaFast;

/// <summary>Saves and loads a chain of corrections, each in the section that its <see cref="CorrectedModel.Kind"/> names.</summary>
internal static class CorrectionKinds
{
    /// <summary>
    /// Every kind, in the order in which they lie on a model. The numbers of <c>filter_source</c> in a saved model are theirs.
    /// </summary>
    private static readonly (string Kind, int Source, Func<Snapshot, Model, CorrectedModel> Import)[] s_kinds =
    [
        ("terms", 3, TermModel.Import),
        ("polynomial", 1, PolynomialModel.Import),
        ("hybrid", 2, HybridModel.Import),
    ];

    /// <summary>A model and all that lie beneath it, the uncorrected one first.</summary>
    public static List<Model> ChainOf(Model model) => model is CorrectedModel corrected ? [.. ChainOf(corrected.Beneath), model] : [model];

    /// <summary>The number that stands for a link of a chain; 0 for an uncorrected model.</summary>
    public static int SourceOf(Model model) => model is CorrectedModel corrected ? s_kinds[PlaceOf(corrected)].Source : 0;

    /// <exception cref="ArgumentException">The corrections are not in an order that can be loaded.</exception>
    public static void Export(Model model, Snapshot snapshot)
    {
        snapshot.Add("corrections", [.. ChainOf(model).Skip(1).Select(link => (double)SourceOf(link))]);
        int last = -1;
        foreach (CorrectedModel correction in ChainOf(model).OfType<CorrectedModel>())
        {
            if (PlaceOf(correction) <= last)
                Require.Fail($"A model with a '{correction.Kind}' correction on top of a '{s_kinds[last].Kind}' one cannot be saved.");

            last = PlaceOf(correction);
            correction.Export(snapshot.Section(correction.Kind));
        }
    }

    /// <summary>Lays the saved corrections on an uncorrected model.</summary>
    public static Model Import(Snapshot snapshot, Model model)
    {
        foreach ((string kind, int source, Func<Snapshot, Model, CorrectedModel> import) in s_kinds)
        {
            // The first format has no list, but each of its kinds has a patch size.
            if (snapshot.Has("corrections") ? snapshot.Integers("corrections").Contains(source) : snapshot.Has($"{kind}.patch"))
                model = import(snapshot.Section(kind), model);
        }

        return model;
    }

    private static int PlaceOf(CorrectedModel correction) => Array.FindIndex(s_kinds, entry => entry.Kind == correction.Kind);
}
