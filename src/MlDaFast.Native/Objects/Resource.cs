namespace MlDaFast.Native;

/// <summary>What a handle stands for, and the items that can be read from it.</summary>
/// <param name="turn">Is held by each call that reads or changes it. Objects that share state share one.</param>
internal abstract class Resource(Lock? turn = null)
{
    /// <summary>What messages call it, such as "a model".</summary>
    public abstract string Kind { get; }

    public Lock Turn { get; } = turn ?? new();

    /// <summary>Waits for other threads' calls to end.</summary>
    /// <exception cref="InvalidOperationException">This thread is already inside one, whose work would be spoilt.</exception>
    public Lock.Scope TakeTurn() => Turn.IsHeldByCurrentThread
        ? throw new InvalidOperationException("A callback may not use the model that called it.")
        : Turn.EnterScope();

    public virtual IReadOnlyList<string> GetTexts(Item item) => throw Lacks(item, "texts");

    public virtual void GetNumbers(Item item, ref NumberSink sink) => throw Lacks(item, "numbers");

    public long CountNumbers(Item item)
    {
        NumberSink counter = default;
        GetNumbers(item, ref counter);
        return counter.Count;
    }

    private ArgumentException Lacks(Item item, string form) => new($"The item {item} is not among the {form} of {Kind}.");
}
