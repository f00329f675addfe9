namespace MlDaFast;

/// <summary>What a node of an expression or an instruction of a tape does to its operands a, b and c.</summary>
internal enum Operation
{
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Abs,
    Sqrt,
    Copy,

    /// <summary>a × b + c. Only the compiler makes this and the next three.</summary>
    MultiplyAdd,

    /// <summary>a × b − c.</summary>
    MultiplySubtract,

    /// <summary>c − a × b.</summary>
    SubtractProduct,

    /// <summary>(a − b) × c.</summary>
    ScaleDifference,
    Power,
    Min,
    Max,
    Sin,
    Cos,
    Tan,
    Exp,
    Log,
    Tanh,

    /// <summary>A leaf of an <see cref="ExpressionGraph"/>: a number.</summary>
    Constant,

    /// <summary>A leaf of an <see cref="ExpressionGraph"/>: a variable or an input.</summary>
    Source,
}

internal static class Operations
{
    /// <summary>The plain meaning of each operation that a user can write.</summary>
    public static double Apply(this Operation operation, double a, double b = 0) => operation switch
    {
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Negate => -a,
        Operation.Abs => Math.Abs(a),
        Operation.Sqrt => Math.Sqrt(a),
        Operation.Power => Math.Pow(a, b),
        Operation.Min => Math.Min(a, b),
        Operation.Max => Math.Max(a, b),
        Operation.Sin => Math.Sin(a),
        Operation.Cos => Math.Cos(a),
        Operation.Tan => Math.Tan(a),
        Operation.Exp => Math.Exp(a),
        Operation.Log => Math.Log(a),
        Operation.Tanh => Math.Tanh(a),
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };
}
