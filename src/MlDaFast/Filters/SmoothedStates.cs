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

    /// <summary>The members of the row that is being passed on.</summary>
    public Ensemble Members { get; private set; } = filter.Ensemble;

    /// <summary>Call it after each analysis.</summary>
    public void Follow()
    {
        // The rows of a run that has just ended can gain nothing more.
        while (filter.RunRows == 1 && _reliability.Count > 0)
            PassPast(filter.Rows - 1 - _reliability.Count);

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
        if (_reliability.Count > 1)
        {
            PassPast(filter.Rows - _reliability.Count);
            return;
        }

        Members = filter.Ensemble;
        sink.Add(filter.Mean, _reliability.Dequeue());
    }

    private void PassPast(long row)
    {
        Members = filter.Smoother[row];
        filter.Smoother.GetMean(row, _mean);
        filter.Space?.Clamp(_mean);
        sink.Add(_mean, _reliability.Dequeue());
    }
}
