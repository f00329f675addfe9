namespace MlDaFast;

/// <summary>Chooses a filter's open settings by the skill of the forecasts that start from its analyses.</summary>
internal sealed class FilterSearch(TrainingJob job, HeldOut heldOut, bool inflationOpen, bool noiseOpen)
{
    public static readonly double[] Inflations = [1.002, 1.005, 1.01, 1.02, 1.04, 1.07, 1.12, 1.2, 1.35, 1.6, 2, 2.8];
    private static readonly double[] s_noises = [0, 1e-7, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.02, 0.04, 0.08, 0.16];
    private static readonly double[] s_coarseNoises = [1e-4, 1e-3, 0.01, 0.04, 0.16];
    private static readonly double[] s_lineRadii = [2, 4, 8, 12];
    private static readonly double[] s_planeRadii = [1.5, 2, 3, 4];

    /// <summary>A search of what the user left open in the filter's settings.</summary>
    public static FilterSearch OfOpenSettings(TrainingJob job, HeldOut heldOut) =>
        new(job, heldOut, job.Given.Filter.Inflation is null, job.NoiseIsOpen);

    /// <summary>A search from nothing. It also sets the held-out horizon, and chooses the members and the localization.</summary>
    public (FilterSettings Settings, Score Score) Explore(Model cycled, Model forecasting, FilterSettings start)
    {
        // Inflation and noise can stand in for each other, so each is scanned alone before they are refined together.
        Search<FilterSettings> coarse = Begin(cycled, forecasting, start);
        if (inflationOpen)
            coarse.Try(Inflations.Where((_, i) => i % 2 == 1).Select(inflation => start with { Inflation = inflation }));
        if (noiseOpen)
        {
            coarse.Try(
                s_coarseNoises.Select(noise => start with { Inflation = inflationOpen ? 1.02 : start.Inflation, RelativeNoise = noise }));
        }

        heldOut.FitHorizon(heldOut.Filter(job.Setup(cycled, coarse.Best)), forecasting);

        Search<FilterSettings> search = Begin(cycled, forecasting, coarse.Best);
        bool reshaped = job.Given.Filter.Localization is null && start.Localization > 0 && search.Climb(
            job.Model.WholeGrid!.Height > 1 ? s_planeRadii : s_lineRadii,
            settings => settings.Localization!.Value,
            (settings, radius) => settings with { Localization = radius });
        Descend(search);
        if (job.Given.Filter.Members is null && job.Options.FirstBackground is null && start.Localization == 0)
        {
            int mostDoubled = Math.Clamp(job.Model.Dimension, 32, 256);
            while (search.Best.Members <= mostDoubled
                && search.Try([search.Best with { Members = 2 * search.Best.Members }], clearly: true))
            {
                reshaped = true;
            }
        }

        if (reshaped)
            Descend(search);

        // Fitted again, so that what follows depends on the chosen settings alone, and giving them repeats the run.
        Track? track = heldOut.Filter(job.Setup(cycled, search.Best));
        heldOut.FitHorizon(track, forecasting);
        return (search.Best, heldOut.Judge(track, forecasting));
    }

    /// <summary>A search of the inflation and the noise near settings that suited a similar model.</summary>
    public (FilterSettings Settings, Score Score) Refine(Model cycled, Model forecasting, FilterSettings start)
    {
        Search<FilterSettings> search = Begin(cycled, forecasting, start);
        if (start.VariableNoise is null)
            Descend(search);
        else
            Quieten(search);

        return (search.Best, search.Score);
    }

    private static double TwoBelow(double[] ladder, double? value) => ladder[Math.Max(ladder.Count(rung => rung < value) - 2, 0)];

    private Search<FilterSettings> Begin(Model cycled, Model forecasting, FilterSettings start) =>
        new(job, start, settings => heldOut.Judge(job.Setup(cycled, settings), forecasting));

    /// <summary>A fitted noise keeps its proportions, and is halved while that helps clearly.</summary>
    private static void Quieten(Search<FilterSettings> search)
    {
        for (bool moved = true; moved;)
        {
            moved = search.Try(
                [search.Best with { VariableNoise = [.. search.Best.VariableNoise!.Select(noise => noise / 2)] }], clearly: true);
        }
    }

    private void Descend(Search<FilterSettings> search)
    {
        // A better model wants less of both, and stepping down the two together gets there in fewer trials.
        for (bool moved = inflationOpen && noiseOpen; moved;)
        {
            FilterSettings best = search.Best;
            FilterSettings tighter =
                best with { Inflation = TwoBelow(Inflations, best.Inflation), RelativeNoise = TwoBelow(s_noises, best.RelativeNoise) };
            moved = search.Try([tighter], clearly: true);
        }

        for (bool moved = true; moved;)
        {
            if (inflationOpen)
            {
                search.Climb(Inflations, settings => settings.Inflation!.Value,
                    (settings, inflation) => settings with { Inflation = inflation }, risky: true);
            }

            moved = noiseOpen && search.Best.RelativeNoise > 0
                && search.Climb(s_noises, settings => settings.RelativeNoise!.Value,
                    (settings, noise) => settings with { RelativeNoise = noise }, risky: true);
        }
    }
}
