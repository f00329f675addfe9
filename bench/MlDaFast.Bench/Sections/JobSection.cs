namespace MlDaFast.Bench;

/// <summary>Each whole job on every backend that makes a difference to it, on few enough rows for the slowest.</summary>
internal static class JobSection
{
    private const int Cycles = 50;
    private const int Leads = 100;

    private static int Rows => Effort.Of(1000, quick: 600);

    public static string Measure()
    {
        IEnumerable<string[]> rows =
            from system in PaperSystem.Both
            from comparison in Comparisons(system)
            let outcomes = comparison.Measure()
            from entry in outcomes.Index()
            select (string[])[entry.Index == 0 ? $"{system.Title}: {comparison.Work}" : "",
                entry.Item.Name, .. entry.Item.Cells(outcomes[0])];
        return Markdown.Table(["job", "on", .. Outcome.Header], rows);
    }

    private static IEnumerable<Comparison> Comparisons(PaperSystem system)
    {
        // Chaos and the ridge's conditioning both magnify rounding.
        const double Tolerance = 1e-4;
        Dictionary<string, Forecaster> trained = [];
        Contender Filter(Backend backend)
        {
            EnsembleFilter? filter = null;
            return new(backend.Label(), () => filter = system.Filter(Rows, backend), () => filter!.Mean.ToArray());
        }

        Contender Train(Backend backend) =>
            new(backend.Label(), () => trained[backend.Name] = system.Train(Rows, Cycling.Model, backend), () =>
        {
            var next = new double[system.Model.Dimension];
            trained[backend.Name].Forecast(next);
            return next;
        });

        Contender Forecast(Backend backend)
        {
            Forecaster forecaster = trained[backend.Name];
            double[] path = new double[Leads * system.Model.Dimension];
            return new(backend.Label(), () => forecaster.Forecast(path), () => path);
        }

        Contender Cycle(Backend backend)
        {
            Forecaster start = system.Train(Rows, Cycling.Hybrid, backend);
            Forecaster running = start;
            void Run()
            {
                running = start.Clone();
                for (int row = Rows; row < Rows + Cycles; row++)
                    running.Assimilate(system.Readings[row]);
            }

            return new(backend.Label(), Run, () => running.Filter.Mean.ToArray());
        }

        yield return new($"filter {Rows:N0} rows", Libraries.OwnBackends.Select(Filter)) { Tolerance = Tolerance };
        yield return new($"train on {Rows:N0} rows", Libraries.Backends.Select(Train)) { Tolerance = Tolerance };
        yield return new($"forecast {Leads} rows", Libraries.OwnBackends.Select(Forecast)) { Tolerance = Tolerance };
        yield return new($"clone, and filter {Cycles} rows with the hybrid", Libraries.OwnBackends.Select(Cycle)) { Tolerance = Tolerance };
    }
}
