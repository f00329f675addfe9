using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Steps an ensemble one group of members at a time, sharing the groups among threads where that pays.</summary>
internal abstract unsafe class LaneGroupStepper : Stepper, IParallelWork
{
    /// <summary>Below this many values, handing work to a thread costs more than it saves.</summary>
    public const int LeastSharedValues = 8192;

    private readonly int _lanes;
    private readonly int _groups;
    private double* _states;

    protected LaneGroupStepper(Model model, int members, int lanes, int threads, bool keepsBounds)
        : base(model, members, keepsBounds)
    {
        _lanes = lanes;
        _groups = (members + lanes - 1) / lanes;
        Stride = AlignedBuffer.Pad(members);
        Threads = (long)model.Dimension * members < LeastSharedValues ? 1 : Math.Min(threads, _groups);
    }

    /// <summary>The number of workspaces needed.</summary>
    protected int Threads { get; }

    /// <summary>Doubles from one variable to the next.</summary>
    protected nint Stride { get; }

    void IParallelWork.Run(int item, int worker)
    {
        // Neighbouring groups may share a cache line, so concurrent items are taken from the two ends.
        int first = _lanes * (item % 2 == 0 ? item / 2 : _groups - 1 - item / 2);
        StepGroup(_states + first, first, worker);
    }

    protected void StepGroups(Ensemble states)
    {
        fixed (double* values = states)
        {
            if (Threads > 1)
            {
                _states = values;
                Workers.Run(this, _groups, Threads);
                return;
            }

            for (int first = 0; first < Members; first += _lanes)
                StepGroup(values + first, first, worker: 0);
        }
    }

    /// <summary>Steps the group that begins with member <paramref name="first"/>, at <paramref name="states"/>.</summary>
    protected abstract void StepGroup(double* states, int first, int worker);
}
