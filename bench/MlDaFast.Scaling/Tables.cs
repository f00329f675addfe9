namespace MlDaFast.Scaling;

/// <summary>Measures the page's tables, and notes each figure that misses its target.</summary>
internal sealed class Tables(bool quick)
{
    // What the estimate assumes of a network.
    private const double HopSeconds = 2e-6;
    private const double BytesPerSecond = 1e10;

    private readonly int[] _sizes = quick ? [1_000, 10_000] : [1_000, 10_000, 100_000, 1_000_000];
    private readonly int _parallelSize = quick ? 10_000 : 100_000;
    private readonly int _repeats = quick ? 1 : 3;
    private Trial? _oneThread;
    private Trial? _oneRank;
    private Trial? _twoRanks;

    public List<string> Misses { get; } = [];

    public string Letkf()
    {
        int points = quick ? 400 : 4_000;
        return Table(["members", "`LocalEtkf`, µs a point", "NumPy, µs a point", "times as fast", "largest difference"],
            ((int[])[7, 20, 40]).Select(string[] (members) =>
        {
            LetkfRace race = LetkfRace.Run(points, members);
            double ratio = race.NumPySeconds / race.Seconds;
            Expect(ratio >= 10, $"with {members} members the LETKF is {ratio:F1} times as fast as NumPy, not 10");
            return [$"{members}", $"{race.Seconds / points * 1e6:F2}",
                $"{race.NumPySeconds / points * 1e6:F1}", $"{ratio:F0}", $"{race.Difference:0e0}"];
        }));
    }

    public string Size()
    {
        Trial[] trials = [.. _sizes.Select(size => Fastest(size < 1_000_000 ? _repeats : 1, () => Processes.OnThreads(size, 1)))];
        _oneThread = trials[Array.IndexOf(_sizes, _parallelSize)];
        Expect(trials[^1].PeakBytes <= 8e9, "the largest ring needs more than 8 GB");
        return Table(["variables", "training, s", "×", "cycle, ms", "×", "peak memory, MB", "×", "analysis error"],
            trials.Select(string[] (trial, index) =>
        {
            string Growth(string what, Func<Trial, double> value)
            {
                double growth = value(trial) / value(trials[Math.Max(index - 1, 0)]);
                Expect(growth <= 12, $"{what} grows {growth:F1} times up to {_sizes[index]} variables, not 12");
                return index == 0 ? "" : $"{growth:F1}";
            }

            return
            [
                $"{_sizes[index]:N0}", $"{trial.TrainSeconds:F2}", Growth("training", t => t.TrainSeconds),
                $"{trial.CycleSeconds * 1e3:N1}", Growth("a cycle", t => t.CycleSeconds),
                $"{trial.PeakBytes / 1e6:N0}", Growth("memory", t => t.PeakBytes), $"{trial.Error:F3}",
            ];
        }));
    }

    /// <summary>It takes one thread's time from <see cref="Size"/>.</summary>
    public string Parallel()
    {
        _oneRank = Fastest(_repeats, () => Processes.OnRanks(_parallelSize, 1));
        _twoRanks = Fastest(_repeats, () => Processes.OnRanks(_parallelSize, 2));
        (string Name, Trial One, Trial Two)[] pairs =
        [
            ("threads", _oneThread!, Fastest(_repeats, () => Processes.OnThreads(_parallelSize, 2))),
            ($"ranks ({_twoRanks.Library})", _oneRank, _twoRanks),
        ];
        return Table([$"{_parallelSize:N0} variables", "cycle on one, ms", "on two, ms", "speed-up",
            "training's speed-up", "peak memory of a process on two, MB"], pairs.Select(string[] (pair) =>
        {
            double speedUp = pair.One.CycleSeconds / pair.Two.CycleSeconds;
            Expect(speedUp >= 1.6, $"two {pair.Name} cycle {speedUp:F2} times as fast as one, not 1.6");
            Expect(Math.Abs(pair.One.Error - pair.Two.Error) < 1e-9, $"two {pair.Name} give another analysis than one");
            return
            [
                pair.Name, $"{pair.One.CycleSeconds * 1e3:F1}", $"{pair.Two.CycleSeconds * 1e3:F1}", $"{speedUp:F2}",
                $"{pair.One.TrainSeconds / pair.Two.TrainSeconds:F2}", $"{pair.Two.PeakBytes / 1e6:N0}",
            ];
        }));
    }

    /// <summary>It follows from <see cref="Parallel"/>'s measurements.</summary>
    public string Cluster()
    {
        const int Variables = 1_000_000;
        Trial measured = _twoRanks!;
        double perVariable = measured.CycleSeconds / (_parallelSize / 2 + measured.Halo);
        string[] titles = ["ranks", "variables each", "estimated cycle, ms", "estimated efficiency"];
        return $"""
            Measured on two ranks, for each cycle: {perVariable * 1e6:F2} µs of computing for each variable held,
            {measured.Halo} halo variables, {measured.BytesSent / 1e3:F1} kB sent, and {measured.RollCalls:F0} global sums.
            Assumed: {HopSeconds * 1e6:F0} µs for each of a sum's 2 log₂(ranks) hops, {BytesPerSecond / 1e9:F0} GB/s,
            and cores that keep this speed.


            """ + Table(titles, ((int[])[16, 128, 1_024, 4_096, 16_384]).Select(string[] (ranks) =>
        {
            double own = (double)Variables / ranks;
            double sums = measured.RollCalls * 2 * Math.Log2(ranks) * HopSeconds;
            double seconds = perVariable * (own + measured.Halo) + sums + measured.BytesSent / BytesPerSecond;
            return [$"{ranks:N0}", $"{own:N0}", $"{seconds * 1e3:F1}", $"{100 * perVariable * own / seconds:F0}%"];
        }));
    }

    private static Trial Fastest(int repeats, Func<Trial> run)
    {
        Trial[] trials = [.. Enumerable.Range(0, repeats).Select(_ => run())];
        return trials.MinBy(trial => trial.CycleSeconds)! with { TrainSeconds = trials.Min(trial => trial.TrainSeconds) };
    }

    private static string Table(string[] titles, IEnumerable<string[]> rows) =>
        string.Join(
            '\n', ((string[][])[titles, [.. titles.Select(_ => "---:")], .. rows]).Select(cells => $"| {string.Join(" | ", cells)} |"));

    private void Expect(bool met, string miss)
    {
        if (!met)
            Misses.Add(miss);
    }
}
