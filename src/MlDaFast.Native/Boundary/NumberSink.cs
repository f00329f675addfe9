namespace MlDaFast.Native;

/// <summary>Counts the numbers of an item, and copies them if it has somewhere to put them.</summary>
internal ref struct NumberSink(Span<double> destination)
{
    private readonly Span<double> _destination = destination;

    public long Count { get; private set; }

    public void Add(params scoped ReadOnlySpan<double> numbers)
    {
        if (!_destination.IsEmpty)
            numbers.CopyTo(_destination[(int)Count..]);
        Count += numbers.Length;
    }

    public void Add(IReadOnlyList<Series> tables)
    {
        // An enumerator would allocate.
        for (int index = 0; index < tables.Count; index++)
            Add(tables[index].Values);
    }
}
