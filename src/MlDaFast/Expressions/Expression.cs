namespace MlDaFast;

/// <summary>A parsed formula. Walking it is the reference that the <see cref="Tape"/> is checked against.</summary>
internal abstract class Expression
{
    /// <summary>The text that it was parsed from, if it is a whole formula or an operand of a sum or a product.</summary>
    public ReadOnlyMemory<char> Text { get; set; }

    /// <summary>The slots that it names, with repeats.</summary>
    public abstract IEnumerable<int> Slots { get; }

    /// <param name="slots">The value of each name of the <see cref="Scope"/>, and then the time.</param>
    public abstract double Evaluate(ReadOnlySpan<double> slots);
}

internal sealed class Literal(double value) : Expression
{
    public double Value => value;

    public override IEnumerable<int> Slots => [];

    public override double Evaluate(ReadOnlySpan<double> slots) => value;
}

internal sealed class Symbol(int slot) : Expression
{
    public int Slot => slot;

    public override IEnumerable<int> Slots => [slot];

    public override double Evaluate(ReadOnlySpan<double> slots) => slots[slot];
}

/// <summary>The model time.</summary>
internal sealed class TimeSymbol : Expression
{
    public override IEnumerable<int> Slots => [];

    public override double Evaluate(ReadOnlySpan<double> slots) => slots[^1];
}

/// <summary>Operations applied from left to right. A long sum is one node, so only brackets make a tree deep.</summary>
internal sealed class Chain(Expression first, params (Operation Operation, Expression Operand)[] rest) : Expression
{
    public Expression First => first;

    public ReadOnlySpan<(Operation Operation, Expression Operand)> Rest => rest;

    public override IEnumerable<int> Slots => first.Slots.Concat(rest.SelectMany(link => link.Operand.Slots));

    public override double Evaluate(ReadOnlySpan<double> slots)
    {
        double value = first.Evaluate(slots);
        foreach ((Operation operation, Expression operand) in rest)
            value = operation.Apply(value, operand.Evaluate(slots));

        return value;
    }
}

internal sealed class Call(Operation function, Expression argument) : Expression
{
    public Operation Function => function;

    public Expression Argument => argument;

    public override IEnumerable<int> Slots => argument.Slots;

    public override double Evaluate(ReadOnlySpan<double> slots) => function.Apply(argument.Evaluate(slots));
}

internal sealed class Conditional(Expression condition, Expression whenTrue, Expression whenFalse) : Expression
{
    public Expression Condition => condition;

    public Expression WhenTrue => whenTrue;

    public Expression WhenFalse => whenFalse;

    public override IEnumerable<int> Slots => condition.Slots.Concat(whenTrue.Slots).Concat(whenFalse.Slots);

    public override double Evaluate(ReadOnlySpan<double> slots) =>
        (Operations.IsTrue(condition.Evaluate(slots)) ? whenTrue : whenFalse).Evaluate(slots);
}
