using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Keeps the best candidate so far, and never judges one twice. Candidates are judged
/// on the backend's threads, but which ones are tried does not depend on their number.
/// </summary>
internal sealed class Search<T>(TrainingJob job, T first, Func<T, Score> judge)
    where T : notnull
{
    private readonly Dictionary<T, Score> _scores = [];

    public T Best { get; private set; } = first;

    public Score Score => Judge([Best])[0];

    /// <summary>Moves to the best of the candidates if that beats the present one; if <paramref name="clearly"/>, by more than chance.</summary>
    public bool Try(IEnumerable<T> candidates, bool clearly = false)
    {
        T[] all = [Best, .. candidates];
        Score[] scores = Judge(all);
        int best = Enumerable.Range(0, all.Length).MinBy(i => scores[i].Value);
        if (!(scores[best].Value < scores[0].Value - Score.Negligible) || (clearly && !scores[best].Beats(scores[0])))
            return false;
        Best = all[best];
        return true;
    }

    /// <summary>Walks one setting along a ladder of values, looking up to <paramref name="reach"/> rungs each way, while that helps.</summary>
    public bool Climb(IReadOnlyList<double> ladder, Func<T, double> get, Func<T, double, T> with, int reach = 1)
    {
        for (bool moved = false; ; moved = true)
        {
            int rung = Enumerable.Range(0, ladder.Count).MinBy(i => Math.Abs(ladder[i] - get(Best)));
            if (!Try(ladder.Where((_, i) => i != rung && Math.Abs(i - rung) <= reach).Select(value => with(Best, value))))
                return moved;
        }
    }

    private Score[] Judge(T[] candidates)
    {
        T[] fresh = [.. candidates.Distinct().Where(candidate => !_scores.ContainsKey(candidate))];
        var scores = new Score[fresh.Length];

        // Large problems use the threads within a candidate instead, which needs only one candidate's memory.
        Workers.Run(fresh.Length, Defaults.IsLarge(job.Model) ? 1 : job.Options.Backend.Threads, (i, _) => scores[i] = judge(fresh[i]));
        for (int i = 0; i < fresh.Length; i++)
            _scores[fresh[i]] = job.Traced(fresh[i], scores[i]);
        return Array.ConvertAll(candidates, candidate => _scores[candidate]);
    }
}
