namespace MlDaFast;

/// <summary>
/// The part of a state that this process holds. This base class is the whole state in one process; a subclass is
/// one rank's slab: its own variables, a contiguous run of the whole state's, between halos that copy its neighbours'.
/// Every step and analysis finds the halos current and leaves them so. All ranks make the same calls in the same order.
/// </summary>
internal class Domain(int variables, Grid? grid)
{
    /// <summary>The size of the whole state.</summary>
    public int WholeVariables { get; } = variables;

    /// <summary>The grid of the whole state.</summary>
    public Grid? WholeGrid { get; } = grid;

    /// <summary>Whether other processes hold the rest, so that calls must not run concurrently.</summary>
    public virtual bool IsSplit => false;

    /// <summary>The local index of the first variable that this process owns.</summary>
    public virtual int FirstOwned => 0;

    public virtual int OwnedCount => WholeVariables;

    public bool Owns(int local) => (uint)(local - FirstOwned) < (uint)OwnedCount;

    /// <summary>Whether this process counts a reading in sums; exactly one does. Readings have local indices too.</summary>
    public virtual bool OwnsReading(int reading) => true;

    public virtual int WholeIndex(int local) => local;

    /// <summary>The local index of a variable of the whole state (the owned copy, if there are two), or −1 if it is not held.</summary>
    public virtual int LocalIndex(int whole) => whole;

    /// <summary>
    /// Throws <see cref="ArgumentException"/> if the halos do not hold all within this many grid points of the owned variables.
    /// </summary>
    public virtual void RequireReach(double points, string need)
    {
    }

    /// <summary>Refreshes the halos from their owners. The ensemble may be several states stacked one after another.</summary>
    public virtual void Exchange(Ensemble states)
    {
    }

    /// <summary>Replaces each value by its sum over all processes, the same bits on each.</summary>
    public virtual void Sum(Span<double> values)
    {
    }

    /// <summary>Every process's part, joined in the order of the state, on every process.</summary>
    public virtual double[] Gather(ReadOnlySpan<double> part) => part.ToArray();

    /// <summary><see cref="Gather"/> for large results: only the first process gets them, and the others get an empty array.</summary>
    public virtual double[] GatherToFirst(ReadOnlySpan<double> part) => part.ToArray();

    /// <summary>A value for each local reading, joined in the order of the whole measurement, on the first process.</summary>
    public virtual double[] GatherReadings(double[] values) => [.. values];

    public double Sum(double value)
    {
        Sum(new Span<double>(ref value));
        return value;
    }
}
