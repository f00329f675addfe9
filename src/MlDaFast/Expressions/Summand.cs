namespace MlDaFast;

/// <summary>One term of a formula, with its sign, as an expression and as text that may follow a <c>*</c>.</summary>
internal sealed record Summand(Expression Value, string Text)
{
    /// <summary>
    /// The terms of a formula as it was written. A constant times a bracket is multiplied out, as in (force − drag × v + load) / mass,
    /// unless the bracket holds just two terms, which as a difference of like things usually make one effect.
    /// </summary>
    /// <param name="formula">A parsed formula.</param>
    /// <param name="isConstant">Whether a factor depends on parameters alone.</param>
    public static List<Summand> Split(Expression formula, Func<Expression, bool> isConstant)
    {
        if (formula is Chain { Rest: [(Operation.Add or Operation.Subtract, _), ..] } sum)
        {
            List<Summand> terms = Split(sum.First, isConstant);
            foreach ((Operation sign, Expression operand) in sum.Rest)
                terms.AddRange(Split(operand, isConstant).Select(term => sign == Operation.Add ? term : term.Negated()));

            return terms;
        }

        if (formula is Chain { Rest: [(Operation.Multiply or Operation.Divide, _), ..] } product)
        {
            (Operation Operation, Expression Operand)[] factors = [(Operation.Multiply, product.First), .. product.Rest];
            if (Array.FindAll(factors, factor => !isConstant(factor.Operand)) is [(Operation.Multiply, Expression bracket)]
                && Split(bracket, isConstant) is { Count: > 2 } terms)
            {
                return terms.ConvertAll(term => factors.Where(factor => factor.Operand != bracket).Aggregate(term, Scale));
            }
        }

        return [new(formula, TextOf(formula))];
    }

    /// <summary>A parsed formula on one line, as text that more terms may follow.</summary>
    public static string TextOf(Expression formula)
    {
        string text = string.Join(' ', formula.Text.ToString().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        bool isCondition = formula is Chain chain && chain.Rest[0].Operation is >= Operation.Less and <= Operation.Or;
        return isCondition && !IsBracketed(text) ? $"({text})" : text;
    }

    private static bool IsBracketed(string text)
    {
        int depth = 0;
        return text.SkipLast(1).All(letter => (depth += letter == '(' ? 1 : letter == ')' ? -1 : 0) > 0);
    }

    private static Summand Scale(Summand term, (Operation Operation, Expression Operand) factor) =>
        new(new Chain(term.Value, factor), $"{term.Text}{(factor.Operation == Operation.Multiply ? '*' : '/')}{factor.Operand.Text}");

    private Summand Negated() => new(new Call(Operation.Negate, Value), Text.StartsWith('-') ? Text[1..].TrimStart() : $"-{Text}");
}
