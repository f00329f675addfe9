using System.Collections.Concurrent;

namespace MlDaFast.Cli.Reproduce;

/// <summary>
/// Which part of the trials one process runs: those whose number leaves <paramref name="Index"/> when divided by <paramref name="Count"/>.
/// </summary>
internal readonly record struct Shard(int Index, int Count)
{
    public static Shard Whole { get; } = new(0, 1);

    public bool Owns(int trial) => trial % Count == Index;
}

/// <summary>The trials of some conditions: runs those that are missing, and gathers those that are there.</summary>
/// <param name="conditions">The conditions, perhaps with repeats.</param>
/// <param name="trials">The trials of each condition; null for its system's own number.</param>
/// <param name="outputFolder">Where finished trials are kept.</param>
/// <param name="seed">Decides every truth and reservoir.</param>
internal sealed class Campaign(IEnumerable<Condition> conditions, int? trials, string outputFolder, long seed)
{
    private readonly Condition[] _conditions = [.. conditions.DistinctBy(condition => condition.Description)];
    private readonly TrialStore _store = new(outputFolder, seed);

    /// <summary>
    /// Runs the missing units in the order of their trials, so that a partial run is a smaller whole one. Returns their number.
    /// </summary>
    public int Run(Shard shard, Backend backend, Action<double> showProgress, CancellationToken cancellation)
    {
        // Within a trial the longest units start first, which leaves no thread a long one at the end.
        (Condition Condition, int Trial)[] units =
        [
            .. from condition in _conditions
               from trial in Enumerable.Range(0, TrialsOf(condition))
               where shard.Owns(trial) && !_store.Has(condition, trial)
               orderby trial, Cost(condition) descending
               select (condition, trial),
        ];

        double total = units.Sum(unit => Cost(unit.Condition));
        double done = 0;
        Backend oneThread = backend.WithThreads(1);
        ParallelOptions threads = new() { MaxDegreeOfParallelism = backend.Threads, CancellationToken = cancellation };
        Parallel.ForEach(Partitioner.Create(units.AsEnumerable(), EnumerablePartitionerOptions.NoBuffering), threads, unit =>
        {
            (Condition condition, int trial) = unit;
            _store.Write(condition, trial, new Trial(condition, trial, seed, oneThread, cancellation).Run());
            lock (units)
                showProgress((done += Cost(condition)) / total);
        });
        return units.Length;
    }

    /// <summary>Reads the first trials that all conditions with one system and number of trials have finished, so that they pair.</summary>
    /// <exception cref="InvalidDataException">A system has none.</exception>
    public Results Gather()
    {
        var outcomes = new Dictionary<string, Outcome[][]>();
        foreach (var system in _conditions.GroupBy(condition => (condition.System.Title, Trials: TrialsOf(condition))))
        {
            int[] finished =
                [.. Enumerable.Range(0, system.Key.Trials).TakeWhile(trial => system.All(condition => _store.Has(condition, trial)))];
            if (finished.Length == 0)
            {
                throw new InvalidDataException(
                    $"{outputFolder} has no finished {system.Key.Title} trial of these figures with this seed. "
                        + "Run without --gather first.");
            }

            foreach (Condition condition in system)
                outcomes[condition.Description] = [.. finished.Select(trial => _store.Read(condition, trial))];
        }

        return new(outcomes);
    }

    private static double Cost(Condition condition) =>
        condition.Inflations.Length * (2.0 * condition.Passes - 1) * condition.System.TrainingRows
        * Math.Pow(condition.System.Reservoir.Size!.Value, 2);

    private int TrialsOf(Condition condition) => trials ?? condition.System.Trials;
}
