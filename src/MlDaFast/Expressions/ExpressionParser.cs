using System.Buffers;
using System.Globalization;

namespace MlDaFast;

/// <summary>Parses one formula by recursive descent. Its errors show the place.</summary>
internal sealed class ExpressionParser
{
    public const int MostCharacters = 1_000_000;
    public const int MostNesting = 100;

    private const char End = '\uffff';
    private const int ContextLength = 40;

    private static readonly SearchValues<char> s_comparisonSigns = SearchValues.Create("<>=≤≥≠");

    private readonly string _text;
    private readonly Scope _scope;
    private int _position;
    private int _depth;

    private ExpressionParser(string text, Scope scope)
    {
        // Formulas are pasted from papers, with their typographic signs.
        _text = text.Replace('−', '-').Replace('–', '-').Replace('×', '*').Replace('·', '*');
        _scope = scope;
    }

    /// <exception cref="FormatException">The text is not a formula in these names, or is past a limit.</exception>
    public static Expression Parse(string text, Scope scope)
    {
        if (text.Length > MostCharacters)
        {
            throw new FormatException(
                $"the expression has {text.Length} characters, and the limit is {MostCharacters}. Move parts of it to [model.let].");
        }

        var parser = new ExpressionParser(text, scope);
        Expression expression = parser.WithText(parser.ParseFormula);
        parser.Peek();
        return parser._position == text.Length ? expression : throw parser.ExpectedOperator("an operator");
    }

    public static bool IsName(string text) => text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName);

    private static bool StartsName(char letter) => char.IsLetter(letter) || letter == '_';

    private static bool ContinuesName(char letter) => StartsName(letter) || char.IsDigit(letter);

    private Expression ParseFormula() => ParseChain(ParseConjunction, () => TakeWord("or") || Take("||") ? Operation.Or : null);

    private Expression ParseConjunction() => ParseChain(ParseComparison, () => TakeWord("and") || Take("&&") ? Operation.And : null);

    /// <summary>As in mathematics, 0 &lt; x &lt; 1 holds where each of its comparisons does.</summary>
    private Expression ParseComparison()
    {
        Expression left = ParseSum();
        if (TakeComparison() is not { } compare)
            return left;

        int start = _position;
        Expression middle = ParseSum();
        if (TakeComparison() is not { } compareAgain)
            return compare(left, middle);

        // The middle is used twice, so each level of nesting would double the work.
        if (_text.AsSpan(start, _position - start).TrimEnd("<>=!≤≥≠").ContainsAny(s_comparisonSigns))
            throw Error("a comparison cannot lie between two others. Join them with 'and'.", start);

        return new Chain(compare(left, middle), (Operation.And, compareAgain(middle, ParseSum())));
    }

    private Func<Expression, Expression, Expression>? TakeComparison() => Peek() switch
    {
        _ when Take("<=") || Take("≤") => (left, right) => new Chain(left, (Operation.LessOrEqual, right)),
        _ when Take(">=") || Take("≥") => (left, right) => new Chain(right, (Operation.LessOrEqual, left)),
        _ when Take("<") => (left, right) => new Chain(left, (Operation.Less, right)),
        _ when Take(">") => (left, right) => new Chain(right, (Operation.Less, left)),
        _ when Take("==") => (left, right) => new Chain(left, (Operation.Equal, right)),
        _ when Take("!=") || Take("≠") => (left, right) => new Chain(left, (Operation.Equal, right), (Operation.Equal, new Literal(0))),
        _ => null,
    };

    private Expression ParseSum() => ParseChain(ParseProduct, () => Take("+") ? Operation.Add : Take("-") ? Operation.Subtract : null);

    private Expression ParseProduct() =>
        ParseChain(ParseSigned, () => Take("*") ? Operation.Multiply : Take("/") ? Operation.Divide : null);

    private Expression ParseChain(Func<Expression> parseOperand, Func<Operation?> takeOperator)
    {
        Expression first = WithText(parseOperand);
        List<(Operation, Expression)>? rest = null;
        while (takeOperator() is { } operation)
            (rest ??= []).Add((operation, WithText(parseOperand)));

        return rest is null ? first : new Chain(first, [.. rest]);
    }

    private Expression WithText(Func<Expression> parse)
    {
        int start = _position;
        Expression expression = parse();
        expression.Text = _text.AsMemory(start.._position).Trim();
        return expression;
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
        return Take("^") || Take("**") ? new Chain(radix, (Operation.Power, ParseSigned())) : radix;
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
        Expression inner = ParseFormula();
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
        Function? function = Function.ByName.GetValueOrDefault(name);
        if (function is not null && Take("("))
            return ParseArguments(name, function, start);
        if (slot >= 0)
            return new Symbol(slot);
        if (name is "pi" or "Pi" or "PI" or "π")
            return new Literal(Math.PI);
        if (name is Scope.TimeName && _scope.HasTime)
            return new TimeSymbol();
        if (function is not null)
            throw Error($"{name} needs brackets: {name}(x).", start);
        if (Peek() == '(')
            throw Error($"unknown function '{Wording.Shorten(name)}'. The functions are {string.Join(' ', Function.ByName.Keys)}.", start);
        string advice = name is "time" && _scope.HasTime && _scope.SlotOf(Scope.TimeName) < 0
            ? $" The model time is called {Scope.TimeName}."
            : Wording.Nearest(name, _scope.Names, "name");
        throw Error($"unknown name '{Wording.Shorten(name)}'.{advice}", start);
    }

    private Expression ParseArguments(string name, Function function, int start)
    {
        List<Expression> arguments = [ParseFormula()];
        while (Take(","))
            arguments.Add(ParseFormula());

        if (!Take(")"))
            throw ExpectedOperator("')'");

        return arguments.Count >= function.Least && arguments.Count <= function.Most
            ? function.Create(arguments)
            : throw Error($"{name} {function.Usage}.", start);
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

    /// <summary>Words are operators only where a name cannot stand, so that a variable may be called 'and'.</summary>
    private bool TakeWord(string word)
    {
        Peek();
        if (!_text.AsSpan(_position).StartsWith(word, StringComparison.OrdinalIgnoreCase) || ContinuesName(At(_position + word.Length)))
            return false;

        _position += word.Length;
        return true;
    }

    private string Found() => _position < _text.Length ? $"found '{_text[_position]}'" : "the expression ends";

    private FormatException ExpectedOperator(string expected) => Error($"expected {expected}, but {Found()}." + Peek() switch
    {
        ',' => " Write decimals with a point.",
        '=' => " Write a test for equality with ==.",
        '%' => " Write a remainder as mod(x, divisor).",
        '?' => " Write a choice as if(condition, a, b).",
        char next when next == '(' || ContinuesName(next) => " Write a product with *.",
        _ => "",
    });

    private FormatException Error(string message, int? place = null)
    {
        int position = place ?? _position;
        int first = Math.Max(0, position - ContextLength);
        string context = _text[first..Math.Min(_text.Length, position + ContextLength)].Replace('\n', ' ').Replace('\t', ' ');
        return new FormatException($"at position {position + 1}, {message}\n    {context}\n    {new string(' ', position - first)}^");
    }
}
