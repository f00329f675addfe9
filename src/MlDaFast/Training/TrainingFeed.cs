namespace MlDaFast;

/// <summary>Hands a sequence of training states to learners, in pairs of consecutive rows, and notes their range.</summary>
internal sealed class TrainingFeed(Model model, Series? inputs, int sync, params ReadoutLearner[] learners)
{
    private readonly double[] _last = new double[model.Dimension];
    private readonly double[] _smoothed = new double[model.Dimension];
    private readonly RunningMoments _range = new(model.Dimension);
    private readonly Queue<bool> _reliability = [];
    private bool _lastWasReliable;

    /// <summary>The number of states handed over.</summary>
    public int Rows { get; private set; }

    public Moments Range => _range.Summarise(model);

    public void Add(ReadOnlySpan<double> state, bool reliable)
    {
        ReadOnlySpan<double> held = Rows > 0 && model.InputCount > 0 ? inputs![Rows - 1] : default;
        bool learns = Rows > sync && reliable && _lastWasReliable;
        foreach (ReadoutLearner learner in learners)
        {
            if (learns)
                learner.Learn(_last, held, state);
            else if (Rows > 0)
                learner.Memory.Follow(_last, held);
        }

        if (Rows >= sync && reliable)
            _range.Add(state);
        state.CopyTo(_last);
        (_lastWasReliable, Rows) = (reliable, Rows + 1);
    }

    /// <summary>Call after each analysis. It hands over the state that the smoother has just finished with.</summary>
    public void Follow(EnsembleFilter filter)
    {
        _reliability.Enqueue(filter.IsReliable);
        if (_reliability.Count > filter.Smoother.Lag)
            AddOldest(filter);
    }

    /// <summary>Hands over the states that the smoother still holds.</summary>
    public void Finish(EnsembleFilter filter)
    {
        while (_reliability.Count > 0)
            AddOldest(filter);
        foreach (ReadoutLearner learner in learners)
            learner.Reduce();
    }

    /// <summary>Goes on from where a filter without a smoother stands after its synchronisation; the learners' memory is the caller's to restore.</summary>
    public void Resume(EnsembleFilter filter)
    {
        filter.Mean.CopyTo(_last);
        Rows = (int)filter.Rows;
    }

    private void AddOldest(EnsembleFilter filter)
    {
        bool isCurrent = Rows == filter.Rows - 1;
        if (!isCurrent)
            filter.Smoother.GetMean(Rows, _smoothed);
        Add(isCurrent ? filter.Mean : _smoothed, _reliability.Dequeue());
    }
}
