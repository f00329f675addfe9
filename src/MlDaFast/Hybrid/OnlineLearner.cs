namespace MlDaFast;

/// <summary>
/// Keeps a hybrid's readout learning after training. New rows join the training's Gram matrix, which is solved again every so
/// often. That equals batch training, and unlike recursive least squares it cannot drift or lose definiteness over months.
/// </summary>
internal sealed class OnlineLearner(HybridModel hybrid, ReadoutLearner learner, TrainingSettings settings)
{
    private const double LeastRaisedRidge = 1e-10;
    private const double RidgeStep = 100;
    private const double LargestRidge = 1e12;

    private readonly int _refitEvery = settings.RefitEvery!.Value;
    private readonly double _forgetting = settings.Forgetting ?? 1;
    private readonly double _ridge = settings.Ridge!.Value;
    private readonly double _correction = settings.Correction ?? 1;
    private int _rowsSinceRefit;

    /// <summary>The model whose readout it changes.</summary>
    public Model Model => hybrid;

    public ReservoirFollower Follower => learner;

    /// <summary>Null if the snapshot holds no learner.</summary>
    public static OnlineLearner? Import(Snapshot snapshot, Model model, Backend backend)
    {
        if (!snapshot.Has("settings") || model is not HybridModel hybrid)
            return null;

        double[] saved = snapshot.Array("settings", 4);
        var settings = new TrainingSettings
        {
            Online = true,
            RefitEvery = (int)saved[0],
            Forgetting = saved[1],
            Ridge = saved[2],
            Correction = saved[3],
        };
        SettingsCheck.Check(settings, hybrid);
        if (snapshot.Array("gram0").Length < (long)hybrid.Layout.FeatureCount * hybrid.Layout.FeatureCount / 2)
            throw snapshot.Invalid("gram0", "is too short");

        var learner = new ReadoutLearner(hybrid.Layout, backend);
        learner.ImportSamples(snapshot);
        return new(hybrid, learner, settings) { _rowsSinceRefit = snapshot.Integer("rows_since_refit") };
    }

    /// <summary>Learns from the way between two estimates, over the interval of the first member.</summary>
    public void Learn(ReadOnlySpan<double> state, ReadOnlySpan<double> next, StepInterval interval)
    {
        if (_rowsSinceRefit == 0)
            learner.Forget(Math.Pow(_forgetting, _refitEvery));

        learner.Learn(state, next, interval);
        for (int variable = 0; variable < next.Length; variable++)
        {
            hybrid.Range.Lowest[variable] = Math.Min(hybrid.Range.Lowest[variable], next[variable]);
            hybrid.Range.Highest[variable] = Math.Max(hybrid.Range.Highest[variable], next[variable]);
        }

        if (++_rowsSinceRefit >= _refitEvery)
            Refit();
    }

    /// <summary>A learner with the same samples and its own copy of the model. Its reservoirs are at rest.</summary>
    public OnlineLearner Clone(Backend backend)
    {
        var state = new Snapshot();
        Export(state);
        return Import(state, hybrid.Copy(), backend)!;
    }

    public void Export(Snapshot snapshot)
    {
        snapshot.Add("settings", _refitEvery, _forgetting, _ridge, _correction);
        snapshot.Add("rows_since_refit", _rowsSinceRefit);
        learner.ExportSamples(snapshot);
    }

    /// <summary>
    /// Over months the Gram matrix can outgrow the ridge until rounding hides it, and then will not factorise.
    /// The least larger ridge that does keeps the readout learning, and a live service running.
    /// </summary>
    private void Refit()
    {
        _rowsSinceRefit = 0;
        double ridge = _ridge;
        while (!learner.TrySolve(ridge, _correction, hybrid.MutableReadout) && ridge < LargestRidge)
            ridge = Math.Max(RidgeStep * ridge, LeastRaisedRidge);
    }
}
