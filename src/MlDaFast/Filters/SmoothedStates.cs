namespace MlDaFast;

/// <summary>Takes one state estimate for each row, in order.</summary>
internal interface IStateSink
{
    /// <param name="state">The estimate.</param>
    /// <param name="reliable">Whether the filter was following readings there, so that it is worth learning from.</param>
    void Add(ReadOnlySpan<double> state, bool reliable);
}

/// <summary>Passes on each row's mean once the filter's smoother has finished with it.</summary>
internal sealed class SmoothedStates(EnsembleFilter filter, IStateSink sink)
{
    private readonly double[] _mean = new double[filter.Model.Dimension];
    private readonly Queue<bool> _reliability = [];

    public EnsembleFilter Filter => filter;

    /// <summary>Call it after each analysis.</summary>
    public void Follow()
    {
        _reliability.Enqueue(filter.IsReliable);
        if (_reliability.Count > filter.Smoother.Lag)
            PassOldest();
    }

    /// <summary>Passes on the rows that the smoother still holds.</summary>
    public void Finish()
    {
        while (_reliability.Count > 0)
            PassOldest();
    }

    private void PassOldest()
    {
        bool isCurrent = _reliability.Count == 1;
        if (!isCurrent)
            filter.Smoother.GetMean(filter.Rows - _reliability.Count, _mean);
        sink.Add(isCurrent ? filter.Mean : _mean, _reliability.Dequeue());
    }
}
