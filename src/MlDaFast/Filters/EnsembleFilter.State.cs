namespace MlDaFast;

// Copying and saving. docs/saved-models.md lists the entries.
public sealed partial class EnsembleFilter
{
    /// <summary>The scalar state that the first saved format holds, in its order.</summary>
    private double[] Counters
    {
        get =>
        [
            Rows, _health.Rejected, _health.LostRows, _health.Recoveries, _health.Fallbacks, _health.IsLost ? 1 : 0,
            _monitor.Surprise, _lastRestart, _restarts, _hasBackground ? 1 : 0, .. _reliability.State,
        ];
        set
        {
            Rows = (long)value[0];
            _health = new()
            {
                Rejected = (long)value[1],
                LostRows = (long)value[2],
                Recoveries = (long)value[3],
                Fallbacks = (long)value[4],
                IsLost = value[5] != 0,
            };
            _monitor.Surprise = value[6];
            _lastRestart = (long)value[7];
            _restarts = (int)Math.Min(value[8], MostRestarts + 1);
            _hasBackground = value[9] != 0;
            _reliability.State = value[10..];
        }
    }

    internal static EnsembleFilter Import(Snapshot snapshot, FilterSetup setup)
    {
        var filter = new EnsembleFilter(setup);
        Model model = setup.Model;
        double[] ensemble = snapshot.Array("ensemble");
        for (int variable = 0; variable < model.Dimension; variable++)
            ensemble.AsSpan(variable * setup.Members, setup.Members).CopyTo(filter.Ensemble[variable]);

        snapshot.Array("mean", model.Dimension).CopyTo(filter._mean, 0);
        filter.Counters = Counts(snapshot, "counters", filter.Counters.Length);
        if (!snapshot.Has("run_counters"))
        {
            filter.RunRows = filter.Rows;
            filter.Clock.Resume(filter.Rows, snapshot.Array("inputs", model.InputCount));
            return filter;
        }

        double[] counts = Counts(snapshot, "run_counters", 3);
        filter.RunRows = (long)counts[0];
        filter._health = filter._health with { Glitches = (long)counts[1], Replaced = (long)counts[2] };
        filter.Clock.Import(snapshot.Section("clock"));
        filter._monitor.Screen?.Import(snapshot.Section("screen"));
        return filter.RunRows <= filter.Rows && (filter.RunRows == 0) == (filter.Clock.Count == 0)
            ? filter
            : throw snapshot.Invalid("run_counters", "does not agree with the rows that were seen");
    }

    internal void Export(Snapshot snapshot)
    {
        Domain domain = Model.Domain;
        Setup.Export(snapshot);
        var members = new double[domain.OwnedCount * Ensemble.Members];
        for (int i = 0; i < domain.OwnedCount; i++)
            Ensemble[domain.FirstOwned + i].CopyTo(members.AsSpan(i * Ensemble.Members));

        snapshot.Add("ensemble", domain.IsSplit ? domain.GatherToFirst(members) : members);
        snapshot.Add("mean", domain.GatherToFirst(_mean.AsSpan(domain.FirstOwned, domain.OwnedCount)));
        snapshot.Add("counters", Counters);
        snapshot.Add("run_counters", RunRows, _health.Glitches, _health.Replaced);
        Clock.Export(snapshot.Section("clock"));
        _monitor.Screen?.Export(snapshot.Section("screen"), domain);
    }

    /// <summary>Takes over where another filter stands, apart from a hybrid's memory.</summary>
    internal void ContinueFrom(EnsembleFilter other)
    {
        if (Smoother.Lag == other.Smoother.Lag)
            Kernels.ParallelCopy.Run(other.Smoother.Stack, Smoother.Stack, Setup.Backend.Threads);
        else
            Kernels.ParallelCopy.Run(other.Ensemble, Ensemble, Setup.Backend.Threads);

        other._mean.CopyTo(_mean, 0);
        Clock.CopyFrom(other.Clock);
        _monitor.CopyFrom(other._monitor);
        Counters = other.Counters;
        RunRows = other.RunRows;
        _health = other._health;
    }

    private static double[] Counts(Snapshot snapshot, string name, int length)
    {
        double[] counts = snapshot.Array(name, length);
        return Array.Exists(counts, count => count is < 0 or > 1e18) ? throw snapshot.Invalid(name, "is out of range") : counts;
    }
}
