using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Steps an ensemble one vector of members at a time, sharing the vectors among threads where that pays.</summary>
internal abstract unsafe class LaneGroupStepper : Stepper, IParallelWork
{
    /// <summary>Below this many values, handing work to a thread costs more than it saves.</summary>
    private const int LeastSharedValues = 8192;

    private readonly int _lanes;
    private readonly int _groups;
    private double* _states;
    private double* _inputs;

    protected LaneGroupStepper(Model model, int members, int lanes, int threads)
        : base(model, members)
    {
        (_lanes, _groups, Stride) = (lanes, (members + lanes - 1) / lanes, AlignedBuffer.Pad(members));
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
        StepGroup(_states + first, _inputs + first, worker);
    }

    protected sealed override void StepCore(Ensemble states, Ensemble? inputs)
    {
        fixed (double* stateValues = states, inputValues = inputs)
        {
            _states = stateValues;
            _inputs = inputValues;
            Workers.Run(this, _groups, Threads);
        }
    }

    protected abstract void StepGroup(double* states, double* inputs, int worker);
}
