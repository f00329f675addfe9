namespace MlDaFast;

/// <summary>Named arrays that hold an object's whole state. The names and layouts are part of the saved-model format.</summary>
internal sealed class Snapshot
{
    private readonly OrderedDictionary<string, double[]> _arrays;
    private readonly string _prefix;

    public Snapshot()
        : this([], "")
    {
    }

    private Snapshot(OrderedDictionary<string, double[]> arrays, string prefix)
    {
        _arrays = arrays;
        _prefix = prefix;
    }

    /// <summary>Every array under its full dotted name, in the order added.</summary>
    public IReadOnlyCollection<KeyValuePair<string, double[]>> Arrays => _arrays;

    /// <summary>A view whose names all start with <paramref name="name"/> and a dot.</summary>
    public Snapshot Section(string name) => new(_arrays, $"{_prefix}{name}.");

    public bool Has(string name) => _arrays.ContainsKey(_prefix + name);

    public void Add(string name, params double[] values) => _arrays.Add(_prefix + name, values);

    /// <exception cref="InvalidDataException">The array is absent.</exception>
    public double[] Array(string name) =>
        _arrays.TryGetValue(_prefix + name, out double[]? values) ? values : throw Invalid(name, "is missing");

    /// <exception cref="InvalidDataException">The array is absent, has another length, or is not finite.</exception>
    public double[] Array(string name, long length)
    {
        double[] values = Array(name);
        if (values.Length != length)
            throw Invalid(name, $"has {values.Length} values where {length} belong");
        return System.Array.TrueForAll(values, double.IsFinite) ? values : throw Invalid(name, "is not finite");
    }

    public double Number(string name) => Array(name, 1)[0];

    public int Integer(string name) => ToInteger(name, Number(name));

    public int[] Integers(string name) => System.Array.ConvertAll(Array(name), value => ToInteger(name, value));

    public bool Flag(string name) => Number(name) != 0;

    /// <summary>Stores 64 bits as two halves, each of which a double holds exactly.</summary>
    public void AddLong(string name, long value) => Add(name, value >> 32, value & uint.MaxValue);

    public long Long(string name)
    {
        double[] halves = Array(name, 2);
        return ((long)halves[0] << 32) | (long)halves[1];
    }

    public InvalidDataException Invalid(string name, string fault) => new($"the entry '{_prefix}{name}' {fault}");

    private int ToInteger(string name, double value) => value == (int)value ? (int)value : throw Invalid(name, "is not a whole number");
}
