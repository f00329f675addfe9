namespace MlDaFast;

/// <summary>Hands a sequence of training states to a learner, in pairs of consecutive rows, and notes their range.</summary>
internal sealed class TrainingFeed(ReadoutLearner learner, Series? inputs, int sync) : IStateSink
{
    private readonly Model _model = learner.Layout.Model;
    private readonly double[] _last = new double[learner.Layout.Model.Dimension];
    private readonly RunningMoments _range = new(learner.Layout.Model.Dimension);
    private bool _lastWasReliable;

    /// <summary>The number of states handed over.</summary>
    public int Rows { get; private set; }

    public Moments Range => _range.Summarise(_model);

    public void Add(ReadOnlySpan<double> state, bool reliable)
    {
        ReadOnlySpan<double> held = Rows > 0 && _model.InputCount > 0 ? inputs![Rows - 1] : default;
        if (Rows > sync && reliable && _lastWasReliable)
            learner.Learn(_last, held, state);
        else if (Rows > 0)
            learner.Memory.Follow(_last, held);
        if (Rows >= sync && reliable)
            _range.Add(state);
        state.CopyTo(_last);
        (_lastWasReliable, Rows) = (reliable, Rows + 1);
    }

    /// <summary>
    /// Goes on from where a filter without a smoother stands after its synchronisation;
    /// the learner's memory is the caller's to restore.
    /// </summary>
    public void Resume(EnsembleFilter filter)
    {
        filter.Mean.CopyTo(_last);
        Rows = (int)filter.Rows;
    }
}
