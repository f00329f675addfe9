namespace MlDaFast;

/// <summary>Refuses settings that are out of range or that contradict each other, by their problem-file keys.</summary>
internal static class SettingsCheck
{
    private const int MostMembers = 4096;
    private const int MostNodes = 40_000;

    public static void Check(HybridSettings settings, Model model)
    {
        Check(settings.Filter, model);
        Check(settings.Reservoir, model);
        Check(settings.Training, model);
    }

    public static FilterSettings Check(FilterSettings settings, Model model)
    {
        Range("filter.kind", (int)settings.Kind, 0, (int)FilterKind.Stochastic);
        Range("filter.members", settings.Members, 2, MostMembers);
        Above("filter.inflation", settings.Inflation, 0);
        Range("filter.model_noise", settings.ModelNoise, 0);
        Range("filter.relative_noise", settings.RelativeNoise, 0);
        Refuse(
            settings.VariableNoise is { } noises && noises.Count != model.Dimension,
            $"filter.variable_noise must have a value for each of the model's {model.Dimension} variables.");
        foreach (double noise in settings.VariableNoise ?? [])
            Range("filter.variable_noise", noise, 0);

        Range("filter.gate", settings.Gate, 0);
        if (settings.Localization is not double.PositiveInfinity)
            Range("filter.localization", settings.Localization, 0);
        Refuse(settings.Localization > 0 && model.Grid is null,
            "filter.localization needs a model with a grid. Remove it, or give the model one.");
        Refuse(settings is { Localization: > 0, Kind: FilterKind.Stochastic },
            "filter.localization works only with the ETKF. Remove it, or filter.kind.");
        return settings;
    }

    public static void Check(ReservoirSettings settings, Model model)
    {
        Range("reservoir.size", settings.Size, 1, MostNodes);
        Above("reservoir.degree", settings.Degree, 0);
        Range("reservoir.degree", settings.Degree, 0, Math.Min(settings.Size ?? MostNodes, 1000));
        Range("reservoir.spectral_radius", settings.SpectralRadius, 0);
        Above("reservoir.input_scale", settings.InputScale, 0);
        Range("reservoir.patch", settings.Patch, 0);
        Grid? grid = model.WholeGrid;
        Refuse(grid is null && (settings.Patch > 0 || settings.Halo > 0 || settings.Shared == true),
            "reservoir.patch, halo and shared need a model with a grid.");
        Range("reservoir.halo", settings.Halo, 0, grid is null ? 0 : Math.Min(Math.Max(grid.Width, grid.Height), 200));
        Refuse(settings is { Patch: 0, Shared: true }, "reservoir.shared needs patches, but reservoir.patch is 0.");
    }

    public static void Check(TrainingSettings settings, Model model)
    {
        Range("training.sync", settings.Sync, 0);
        Range("training.ridge", settings.Ridge, 0);
        Range("training.iterations", settings.Iterations, 1, 1000);
        Range("training.smoothing", settings.Smoothing, 0, 1000);
        Range("training.polynomial", settings.Polynomial, 0, 2);
        Range("training.terms", settings.Terms, 0, 100);
        Range("training.horizon", settings.Horizon, 1);
        Range("training.correction", settings.Correction, 0, 1);
        Above("training.first_inflation", settings.FirstInflation, 0);
        Range("training.first_noise", settings.FirstNoise, 0);
        Above("training.hybrid_inflation", settings.HybridInflation, 0);
        Range("training.hybrid_noise", settings.HybridNoise, 0);
        Above("training.forgetting", settings.Forgetting, 0);
        Range("training.forgetting", settings.Forgetting, 0, 1);
        Range("training.refit_every", settings.RefitEvery, 1);
        Refuse(
            settings.Method == TrainingMethod.Paper
                && (settings.Smoothing > 0 || settings.Polynomial > 0 || settings.Terms > 0 || settings.Correction < 1),
            "training.smoothing, terms, polynomial and correction are not in the paper's method. Remove them, or training.method.");
        Refuse(!settings.Online && (settings.Forgetting < 1 || settings.RefitEvery is not null),
            "training.forgetting and refit_every need training.online = true.");
        Refuse(settings.Online && settings.Correction == 0, "training.online needs a reservoir, but training.correction is 0.");
        Refuse(settings.Online && model.Domain.IsSplit, "training.online does not work on a state that is split over processes.");
        Refuse(
            settings.ReservoirAlone
                && (settings.Iterations > 1 || settings.Cycling == Cycling.Hybrid || settings.Polynomial > 0 || settings.Correction < 1),
            "training.reservoir_alone has no model to correct or to cycle with. "
                + "Remove training.iterations, cycling, polynomial and correction.");
    }

    private static void Range(string key, double? value, double least, double most = double.MaxValue)
    {
        if (value is null || (value >= least && value <= most))
            return;

        string range = most < double.MaxValue
            ? FormattableString.Invariant($"from {least} to {most}")
            : FormattableString.Invariant($"at least {least}");
        Require.Fail(FormattableString.Invariant($"{key} must be {range}, but is {value}."));
    }

    private static void Above(string key, double? value, double bound)
    {
        if (value is not null && !(value > bound && value <= double.MaxValue))
            Require.Fail(FormattableString.Invariant($"{key} must be above {bound}, but is {value}."));
    }

    private static void Refuse(bool fault, string message)
    {
        if (fault)
            Require.Fail(message);
    }
}
