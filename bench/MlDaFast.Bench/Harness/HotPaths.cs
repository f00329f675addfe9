using System.Diagnostics;
using System.Text.Json;

namespace MlDaFast.Bench;

/// <summary>Times the calls of live use. It uses only what release 1.0 has, so that it runs on either library.</summary>
internal static class HotPaths
{
    public const string Flag = "--hot-paths";

    private const int TrainingRows = 2000;
    private const int Leads = 100;
    private const double BatchSeconds = 0.004;

    /// <summary>Prints each call's seconds as JSON.</summary>
    public static int Print()
    {
        OrderedDictionary<string, double> seconds = [];
        Measurement everyFourth = Measurement.Of([.. Enumerable.Range(0, 16).Select(sensor => 4 * sensor)], 0.1);
        Add(seconds, "Lorenz 63", new Lorenz63(), new Lorenz63(b: 30.8), Measurement.Of([0], 0.1), Paper(15, 1.2, 1000, 0.9, 0.1, 1e-2));
        Add(seconds, "KS", new KuramotoSivashinsky(), new KuramotoSivashinsky(epsilon: 0.1), everyFourth, Paper(30, 1.6, 2000, 0.6, 1, 3));

        var ring = new Lorenz96(1000);
        Measurement all = Measurement.Of([.. Enumerable.Range(0, ring.Dimension)], 0.5);
        Series readings = Simulation.Run(ring, all, TrainingRows).Readings;
        var local = new EnsembleFilter(ring, all);
        seconds["Lorenz 96 of 1,000 variables: a row of the default filter"] = Time(row => local.Assimilate(readings[row]), readings.Rows);
        Console.WriteLine(JsonSerializer.Serialize(seconds));
        return 0;
    }

    private static HybridSettings Paper(int members, double inflation, int nodes, double radius, double inputScale, double ridge) => new()
    {
        Filter = new() { Members = members, Inflation = inflation },
        Reservoir = new() { Size = nodes, Degree = 3, SpectralRadius = radius, InputScale = inputScale },
        Training = new() { Method = TrainingMethod.Paper, Sync = 500, Ridge = ridge, Cycling = Cycling.Hybrid },
    };

    private static void Add(
        OrderedDictionary<string, double> seconds, string system, Model truth, Model model, Measurement sensors, HybridSettings settings)
    {
        int rows = 2_000_000 / (model.Dimension * model.Dimension) + 6 * TrainingRows;
        Series readings = Simulation.Run(truth, sensors, TrainingRows + rows).Readings;
        Series later = readings.Slice(TrainingRows, rows);
        TrainingResult trained = HybridTrainer.Train(model, sensors, readings.Slice(0, TrainingRows), new() { Settings = settings });
        var plain = new EnsembleFilter(model, sensors);
        var states = new double[Leads * model.Dimension];
        EnsembleForecast members = trained.Baseline.CreateEnsembleForecast(Leads);
        seconds[$"{system}: a row of the default filter"] = Time(row => plain.Assimilate(later[row]), rows);
        seconds[$"{system}: a row of the paper's filter"] = Time(row => trained.Baseline.Assimilate(later[row]), rows);
        seconds[$"{system}: the same with the hybrid"] = Time(row => trained.Hybrid.Assimilate(later[row]), rows);
        seconds[$"{system}: {Leads} leads of the model"] = Time(_ => trained.Baseline.Forecast(states), int.MaxValue);
        seconds[$"{system}: the same of its members"] = Time(_ => trained.Baseline.Forecast(members), int.MaxValue);
        seconds[$"{system}: {Leads} leads of the hybrid"] = Time(_ => trained.Hybrid.Forecast(states), int.MaxValue);
    }

    /// <summary>The fastest of some batches of calls, each of which is told its number. Other work can only slow a batch.</summary>
    private static double Time(Action<int> call, int mostCalls)
    {
        double best = double.PositiveInfinity;
        int calls = 0;
        for (int batch = 0, size = 1; batch < Effort.Of(60, quick: 15) && calls + size <= mostCalls; batch++)
        {
            long began = Stopwatch.GetTimestamp();
            for (int end = calls + size; calls < end; calls++)
                call(calls);

            double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
            if (seconds < BatchSeconds / 4)
                size *= 4;
            else
                best = Math.Min(best, seconds / size);
        }

        return best;
    }
}
