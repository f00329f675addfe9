using System.Globalization;

namespace MlDaFast;

/// <summary>Parses one formula by recursive descent. Its errors show the place.</summary>
internal sealed class ExpressionParser
{
    public const int MostCharacters = 1_000_000;
    public const int MostNesting = 100;

    private const char End = '\uffff';
    private const int ContextLength = 40;

    private static readonly Dictionary<string, Operation> s_functions = new(StringComparer.OrdinalIgnoreCase)
    {
        ["sin"] = Operation.Sin,
        ["cos"] = Operation.Cos,
        ["tan"] = Operation.Tan,
        ["exp"] = Operation.Exp,
        ["log"] = Operation.Log,
        ["sqrt"] = Operation.Sqrt,
        ["abs"] = Operation.Abs,
        ["tanh"] = Operation.Tanh,
        ["min"] = Operation.Min,
        ["max"] = Operation.Max,
    };

    private readonly string _text;
    private readonly Scope _scope;
    private int _position;
    private int _depth;

    // Formulas are pasted from papers, with their typographic signs.
    private ExpressionParser(string text, Scope scope) =>
        (_text, _scope) = (text.Replace('−', '-').Replace('–', '-').Replace('×', '*').Replace('·', '*'), scope);

    /// <exception cref="FormatException">The text is not a formula in these names, or is past a limit.</exception>
    public static Expression Parse(string text, Scope scope)
    {
        if (text.Length > MostCharacters)
        {
            throw new FormatException(
                $"the expression has {text.Length} characters, and the limit is {MostCharacters}. Move parts of it to [model.let].");
        }

        var parser = new ExpressionParser(text, scope);
        Expression expression = parser.ParseSum();
        parser.Peek();
        return parser._position == text.Length ? expression : throw parser.ExpectedOperator("an operator");
    }

    public static bool IsName(string text) => text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName);

    private static bool StartsName(char letter) => char.IsLetter(letter) || letter == '_';

    private static bool ContinuesName(char letter) => StartsName(letter) || char.IsDigit(letter);

    private Expression ParseSum() => ParseChain(ParseProduct, ('+', Operation.Add), ('-', Operation.Subtract));

    private Expression ParseProduct() => ParseChain(ParseSigned, ('*', Operation.Multiply), ('/', Operation.Divide));

    private Expression ParseChain(Func<Expression> parseOperand, (char Sign, Operation Operation) one, (char Sign, Operation Operation) other)
    {
        Expression first = parseOperand();
        List<(Operation, Expression)>? rest = null;
        while (Peek() == one.Sign || Peek() == other.Sign)
            (rest ??= []).Add((_text[_position++] == one.Sign ? one.Operation : other.Operation, parseOperand()));
        return rest is null ? first : new Chain(first, [.. rest]);
    }

    // Every recursion passes through here, so this one count bounds the stack.
    private Expression ParseSigned()
    {
        if (++_depth > MostNesting)
            throw Error($"the expression is nested more than {MostNesting} deep. Move parts of it to [model.let].");
        Expression expression = Take("-") ? new Call(Operation.Negate, ParseSigned()) : Take("+") ? ParseSigned() : ParsePower();
        _depth--;
        return expression;
    }

    private Expression ParsePower()
    {
        Expression radix = ParseAtom();
        return Take("^") || Take("**") ? new Chain(radix, [(Operation.Power, ParseSigned())]) : radix;
    }

    private Expression ParseAtom()
    {
        char next = Peek();
        if (char.IsAsciiDigit(next) || next == '.')
            return ParseNumber();
        if (StartsName(next))
            return ParseName();
        if (!Take("("))
            throw Error($"expected a number, a name or '(', but {Found()}.");
        Expression inner = ParseSum();
        return Take(")") ? inner : throw ExpectedOperator("')'");
    }

    private Literal ParseNumber()
    {
        int start = _position;
        while (char.IsAsciiDigit(At(_position)) || At(_position) == '.')
            _position++;
        int exponent = _position + (At(_position + 1) is '+' or '-' ? 2 : 1);
        if (At(_position) is 'e' or 'E' or 'd' or 'D' && char.IsAsciiDigit(At(exponent)))
        {
            for (_position = exponent; char.IsAsciiDigit(At(_position));)
                _position++;
        }

        string number = _text[start.._position];
        return double.TryParse(number.Replace('d', 'e').Replace('D', 'e'), CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
            ? new Literal(value)
            : throw Error($"'{Wording.Shorten(number)}' is not a finite number.", start);
    }

    private Expression ParseName()
    {
        int start = _position;
        while (ContinuesName(At(_position)))
            _position++;
        string name = _text[start.._position];
        int slot = _scope.SlotOf(name);
        bool isFunction = s_functions.TryGetValue(name, out Operation function);
        if (isFunction && Take("("))
            return ParseArguments(name, function, start);
        if (slot >= 0)
            return new Symbol(slot);
        if (name is "pi" or "Pi" or "PI" or "π")
            return new Literal(Math.PI);
        if (isFunction)
            throw Error($"{name} needs brackets: {name}(x).", start);
        if (Peek() == '(')
            throw Error($"unknown function '{Wording.Shorten(name)}'. The functions are {string.Join(' ', s_functions.Keys)}.", start);
        string advice = name is "t" or "time"
            ? " Time is not a name: give what depends on it as a column in model.inputs, or add a variable whose rate is 1."
            : Wording.Nearest(name, _scope.Names, "name");
        throw Error($"unknown name '{Wording.Shorten(name)}'.{advice}", start);
    }

    private Expression ParseArguments(string name, Operation function, int start)
    {
        Expression first = ParseSum();
        List<(Operation, Expression)> rest = [];
        while (Take(","))
            rest.Add((function, ParseSum()));
        if (!Take(")"))
            throw ExpectedOperator("')'");
        if (function is Operation.Min or Operation.Max)
            return rest.Count > 0 ? new Chain(first, [.. rest]) : throw Error($"{name} needs two or more arguments.", start);
        return rest.Count == 0 ? new Call(function, first) : throw Error($"{name} takes one argument.", start);
    }

    private char At(int position) => position < _text.Length ? _text[position] : End;

    private char Peek()
    {
        while (char.IsWhiteSpace(At(_position)))
            _position++;
        return At(_position);
    }

    private bool Take(string token)
    {
        if (Peek() != token[0] || !_text.AsSpan(_position).StartsWith(token))
            return false;
        _position += token.Length;
        return true;
    }

    private string Found() => _position < _text.Length ? $"found '{_text[_position]}'" : "the expression ends";

    private FormatException ExpectedOperator(string expected) => Error($"expected {expected}, but {Found()}." + Peek() switch
    {
        ',' => " Write decimals with a point.",
        char next when next == '(' || ContinuesName(next) => " Write a product with *.",
        _ => "",
    });

    private FormatException Error(string message, int? place = null)
    {
        int position = place ?? _position, first = Math.Max(0, position - ContextLength);
        string context = _text[first..Math.Min(_text.Length, position + ContextLength)].Replace('\n', ' ').Replace('\t', ' ');
        return new FormatException($"at position {position + 1}, {message}\n    {context}\n    {new string(' ', position - first)}^");
    }
}
