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

    /// <summary>
    /// Moves to the best of the candidates if that beats the present one; if <paramref name="clearly"/>, by more than chance.
    /// </summary>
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

    /// <summary>Lets idle threads judge the candidates that are likely to be tried next. It changes no decision.</summary>
    private void Foresee(IEnumerable<T> likely)
    {
        if (job.SideBySide > 1)
            Judge([.. Unjudged(likely.Prepend(Best)).Take(job.SideBySide)]);
    }

    /// <summary>
    /// Walks one setting along a ladder of values while that helps.
    /// Where lower values are <paramref name="risky"/>, they must help clearly.
    /// </summary>
    public bool Climb(double[] ladder, Func<T, double> get, Func<T, double, T> set, bool risky = false)
    {
        IEnumerable<T> Along(params int[] distances)
        {
            int rung = Enumerable.Range(0, ladder.Length).MinBy(i => Math.Abs(ladder[i] - get(Best)));
            return from distance in distances
                   where rung + distance >= 0 && rung + distance < ladder.Length
                   select set(Best, ladder[rung + distance]);
        }

        bool Step(int direction, int following)
        {
            if (Unjudged(Along(direction)).Any())
                Foresee(Along(direction, following));

            return Try(Along(direction), clearly: risky && direction < 0);
        }

        int direction = Step(-1, following: 1) ? -1 : Step(1, following: 2) ? 1 : 0;
        for (bool moving = direction != 0; moving;)
            moving = Step(direction, 2 * direction);

        return direction != 0;
    }

    private IEnumerable<T> Unjudged(IEnumerable<T> candidates) => candidates.Distinct().Where(each => !_scores.ContainsKey(each));

    private Score[] Judge(T[] candidates)
    {
        T[] fresh = [.. Unjudged(candidates)];
        var scores = new Score[fresh.Length];
        Workers.Run(fresh.Length, job.SideBySide, (i, _) => scores[i] = judge(fresh[i]));
        for (int i = 0; i < fresh.Length; i++)
            _scores[fresh[i]] = scores[i];
        return Array.ConvertAll(candidates, candidate => _scores[candidate]);
    }
}
