namespace MlDaFast;

/// <summary>A filter's estimates over a stretch of rows, kept so that many candidates can be fitted or forecast from one pass.</summary>
internal sealed class Track : IStateSink
{
    private readonly bool[] _reliable;
    private int _rows;

    /// <summary>Estimates of every row, all of them reliable.</summary>
    public Track(Series states)
        : this(0, states) => Array.Fill(_reliable, true);

    private Track(int firstRow, Series states)
    {
        FirstRow = firstRow;
        States = states;
        _reliable = new bool[states.Rows];
    }

    public int FirstRow { get; }

    public int EndRow => FirstRow + States.Rows;

    public Series States { get; }

    public ReadOnlySpan<double> this[int row] => States[row - FirstRow];

    /// <summary>Filters from a cold start at <paramref name="firstRow"/>. Null if the filter blows up.</summary>
    public static Track? Record(TrainingJob job, FilterSetup setup, int firstRow, int endRow)
    {
        var track = new Track(firstRow, new Series(endRow - firstRow, job.Model.Dimension));
        var smoothed = new SmoothedStates(job.NewFilter(setup, firstRow), track);
        try
        {
            job.Run(smoothed.Filter, endRow, null, (_, _) => smoothed.Follow(), firstRow);
        }
        catch (NumericalException)
        {
            return null;
        }

        smoothed.Finish();
        return track;
    }

    public void Add(ReadOnlySpan<double> state, bool reliable)
    {
        state.CopyTo(States[_rows]);
        _reliable[_rows++] = reliable;
    }

    /// <summary>The moments of the reliable states after the first <paramref name="skipped"/>, or of all if there are hardly any.</summary>
    public Moments Summarise(Model model, int skipped)
    {
        var moments = new RunningMoments(States.Columns);
        bool choosy = _reliable.AsSpan(skipped).Count(true) > (States.Rows - skipped) / 4;
        for (int row = skipped; row < States.Rows; row++)
        {
            if (_reliable[row] || !choosy)
                moments.Add(States[row]);
        }

        return moments.Summarise(model);
    }

    /// <summary>Trains a learner on the whole track, and returns the range of what it learnt from.</summary>
    public Moments Teach(TrainingJob job, ReadoutLearner learner, int sync)
    {
        var feed = new TrainingFeed(learner, job.Recording, sync, FirstRow);
        for (int row = 0; row < States.Rows; row++)
        {
            job.Options.Cancellation.ThrowIfCancellationRequested();
            feed.Add(States[row], _reliable[row]);
        }

        learner.Reduce();
        return feed.Range;
    }
}
