namespace MlDaFast.Files;

/// <summary>Where something was written: a line of a file, or a command-line option (line 0).</summary>
internal readonly record struct Place(string Source, int Line = 0)
{
    public InvalidDataException Error(string message) => new($"{this}: {message}");

    public override string ToString() => Line > 0 ? $"{Source}, line {Line}" : Source;
}

/// <summary>A value of a problem file that knows its key and its place, so that every complaint can name them.</summary>
/// <param name="Key">The full dotted key.</param>
/// <param name="Value">A string, long, double, bool, list of entries or <see cref="Section"/>; null for a date.</param>
/// <param name="Place">Where it was written.</param>
internal sealed record Entry(string Key, object? Value, Place Place)
{
    public InvalidDataException Error(string fault) => Place.Error($"{Wording.Shorten(Key)} {fault}");

    public string Text() => Value as string ?? throw Wrong("text in quotes");

    public bool Flag() => Value as bool? ?? throw Wrong("true or false");

    public Section Section() => Value as Section ?? throw Wrong("a table");

    /// <summary>The items of a list; a single value stands for a list of one.</summary>
    public IReadOnlyList<Entry> Items() => Value as List<Entry> ?? [this];

    /// <summary>A finite number, which may be written as arithmetic in quotes, such as "8/3".</summary>
    public double Number()
    {
        double number = Value switch
        {
            long whole => whole,
            double real => real,
            string text => Arithmetic(text),
            _ => double.NaN,
        };
        return double.IsFinite(number) ? number : throw Wrong("a finite number");
    }

    /// <summary>The same, or an infinity, with or without quotes.</summary>
    public double NumberOrInfinity() => Value switch
    {
        double number when double.IsInfinity(number) => number,
        string text when text.Trim().ToUpperInvariant() is "INF" or "+INF" or "INFINITY" => double.PositiveInfinity,
        string text when text.Trim().ToUpperInvariant() is "-INF" or "-INFINITY" => double.NegativeInfinity,
        _ => Number(),
    };

    public double Positive() => Number() is > 0 and double number ? number : throw Wrong("above zero");

    public int Integer(int least = int.MinValue, int most = int.MaxValue)
    {
        double number = Number();
        if (!double.IsInteger(number))
            throw Wrong("a whole number");
        return number < least ? throw Wrong($"at least {least}") : number > most ? throw Wrong($"at most {most}") : (int)number;
    }

    /// <summary>The index of this text among <paramref name="choices"/>, ignoring case.</summary>
    public int Choice(params string[] choices)
    {
        string text = Text().Trim();
        int index = Array.FindIndex(choices, choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase));
        return index >= 0 ? index : throw Wrong($"one of {string.Join(", ", choices.Select(choice => $"\"{choice}\""))}");
    }

    public Expression Expression(Scope scope) =>
        Value is string text ? Explain(() => ExpressionParser.Parse(text, scope)) : new Literal(Number());

    /// <summary>Runs <paramref name="work"/>, adding this key and its place to any complaint.</summary>
    public T Explain<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception exception) when (exception is FormatException or ArgumentException)
        {
            throw Place.Error($"{Wording.Shorten(Key)}: {Wording.MessageOf(exception)}");
        }
    }

    /// <inheritdoc cref="Explain{T}"/>
    public void Explain(Action work) => Explain(() =>
    {
        work();
        return true;
    });

    private static double Arithmetic(string text)
    {
        try
        {
            return ExpressionParser.Parse(text, new Scope()).Evaluate([]);
        }
        catch (FormatException)
        {
            return double.NaN;
        }
    }

    private InvalidDataException Wrong(string expected) => Error($"must be {expected}, but is " + Value switch
    {
        string text => $"\"{Wording.Shorten(text)}\".",
        bool flag => flag ? "true." : "false.",
        List<Entry> => "a list.",
        Files.Section => "a table.",
        null => "a date.",
        _ => FormattableString.Invariant($"{Value}."),
    });
}
