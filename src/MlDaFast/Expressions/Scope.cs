namespace MlDaFast;

/// <summary>The names that expressions may use. Their slots are the variables, the inputs, the parameters, then the named values.</summary>
internal sealed class Scope
{
    public const string TimeName = "t";

    private readonly OrderedDictionary<string, string> _kinds = [];
    private readonly List<Expression> _lets = [];

    /// <summary>Whether <see cref="TimeName"/> means the model time, unless it is declared as something else.</summary>
    public bool HasTime { get; init; }

    public int Count => _kinds.Count;

    public IReadOnlyList<string> Names => _kinds.Keys;

    /// <summary>The expressions of the last slots, each of which uses only earlier ones.</summary>
    public IReadOnlyList<Expression> Lets => _lets;

    public int FirstLet => Count - _lets.Count;

    /// <summary>The slot of a name, or −1.</summary>
    public int SlotOf(string name) => _kinds.IndexOf(name);

    /// <param name="name">The name.</param>
    /// <param name="kind">What it is, for messages: "a variable".</param>
    /// <exception cref="FormatException">The name is taken, or an expression could not spell it.</exception>
    public void Declare(string name, string kind)
    {
        if (!ExpressionParser.IsName(name))
        {
            throw new FormatException(
                $"'{Wording.Shorten(name)}' cannot name {kind}. Use letters, digits and _, and do not start with a digit.");
        }

        if (!_kinds.TryAdd(name, kind))
            throw new FormatException($"'{name}' is already {_kinds[name]}. Rename one of the two.");
    }

    /// <inheritdoc cref="Declare"/>
    public void Let(string name, Expression value)
    {
        Declare(name, "a named value");
        _lets.Add(value);
    }
}
