namespace MlDaFast;

/// <summary>Hands a sequence of training states to a learner, in pairs of consecutive rows of one run, and notes their range.</summary>
/// <param name="learner">The learner.</param>
/// <param name="recording">The times and inputs.</param>
/// <param name="sync">The first rows, which only synchronise the reservoir.</param>
/// <param name="firstRow">The row of the first state.</param>
internal sealed class TrainingFeed(ReadoutLearner learner, Recording recording, int sync, int firstRow = 0) : IStateSink
{
    /// <summary>A later run needs rows to synchronise too, but short runs cannot spare many.</summary>
    private const int MostLaterSync = 50;

    private readonly Model _model = learner.Layout.Model;
    private readonly double[] _last = new double[learner.Layout.Model.Dimension];
    private readonly RunningMoments _range = new(learner.Layout.Model.Dimension);
    private int _synchronisedRow = firstRow + sync;
    private bool _lastWasReliable;

    /// <summary>The number of states handed over.</summary>
    public int Rows { get; private set; }

    public Moments Range => _range.Summarise(_model);

    public void Add(ReadOnlySpan<double> state, bool reliable)
    {
        int row = firstRow + Rows;
        if (Rows > 0 && recording.StartsRun(row))
        {
            learner.Memory.Clear();
            _synchronisedRow = row + Math.Min(Math.Min(sync, MostLaterSync), Defaults.Sync(recording.RunEnd(row) - row));
        }
        else if (row > _synchronisedRow && reliable && _lastWasReliable)
        {
            learner.Learn(_last, state, recording, row);
        }
        else if (Rows > 0)
        {
            learner.Follow(_last, state, recording, row);
        }

        if (row >= _synchronisedRow && reliable)
            _range.Add(state);

        state.CopyTo(_last);
        _lastWasReliable = reliable;
        Rows++;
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
