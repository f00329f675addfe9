namespace MlDaFast;

/// <summary>A function that an expression can call.</summary>
/// <param name="Least">The fewest arguments.</param>
/// <param name="Most">The most.</param>
/// <param name="Usage">Those numbers in words, to follow its name in a message.</param>
/// <param name="Create">Makes the call.</param>
internal sealed record Function(int Least, int Most, string Usage, Func<List<Expression>, Expression> Create)
{
    public static IReadOnlyDictionary<string, Function> ByName { get; } = new Dictionary<string, Function>(StringComparer.OrdinalIgnoreCase)
    {
        ["sin"] = OfOne(Operation.Sin),
        ["cos"] = OfOne(Operation.Cos),
        ["tan"] = OfOne(Operation.Tan),
        ["asin"] = OfOne(Operation.Asin),
        ["acos"] = OfOne(Operation.Acos),
        ["atan"] = OfOne(Operation.Atan),
        ["atan2"] = OfTwo(Operation.Atan2, "atan2(y, x)"),
        ["sinh"] = OfOne(Operation.Sinh),
        ["cosh"] = OfOne(Operation.Cosh),
        ["tanh"] = OfOne(Operation.Tanh),
        ["exp"] = OfOne(Operation.Exp),
        ["log"] = OfOne(Operation.Log),
        ["log10"] = OfOne(Operation.Log10),
        ["sqrt"] = OfOne(Operation.Sqrt),
        ["abs"] = OfOne(Operation.Abs),
        ["sign"] = OfOne(Operation.Sign),
        ["floor"] = OfOne(Operation.Floor),
        ["mod"] = OfTwo(Operation.Mod, "mod(x, divisor)"),
        ["min"] = OfMany(Operation.Min),
        ["max"] = OfMany(Operation.Max),
        ["clamp"] = new(
            3, 3, "takes three arguments: clamp(x, lowest, highest)",
            given => new Chain(given[0], (Operation.Max, given[1]), (Operation.Min, given[2]))),
        ["if"] = new(3, 3, "takes three arguments: if(condition, a, b)", given => new Conditional(given[0], given[1], given[2])),
    };

    private static Function OfOne(Operation operation) => new(1, 1, "takes one argument", given => new Call(operation, given[0]));

    private static Function OfTwo(Operation operation, string example) =>
        new(2, 2, $"takes two arguments: {example}", given => new Chain(given[0], (operation, given[1])));

    private static Function OfMany(Operation operation) => new(
        2, int.MaxValue, "needs two or more arguments",
        given => new Chain(given[0], [.. given.Skip(1).Select(operand => (operation, operand))]));
}
