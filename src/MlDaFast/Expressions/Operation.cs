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
    Min,
    Max,

    /// <summary>b where a is true, and c elsewhere. Any number but 0 is true, and a condition gives 1 or 0.</summary>
    If,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
    Sign,
    Floor,

    /// <summary>The remainder, with the sign of b.</summary>
    Mod,
    Sin,
    Cos,
    Tan,
    Exp,
    Tanh,

    /// <summary>The framework computes this and the rest.</summary>
    Log,
    Log10,
    Power,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,

    /// <summary>A leaf of an <see cref="ExpressionGraph"/>: a number.</summary>
    Constant,

    /// <summary>A leaf of an <see cref="ExpressionGraph"/>: a variable, an input or the time.</summary>
    Source,
}

internal static class Operations
{
    /// <summary>The plain meaning of each operation of one or two operands that a user can write.</summary>
    public static double Apply(this Operation operation, double a, double b = 0) => operation switch
    {
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Negate => -a,
        Operation.Abs => Math.Abs(a),
        Operation.Sqrt => Math.Sqrt(a),
        Operation.Min => Math.Min(a, b),
        Operation.Max => Math.Max(a, b),
        Operation.Less => a < b ? 1 : 0,
        Operation.LessOrEqual => a <= b ? 1 : 0,
        Operation.Equal => a == b ? 1 : 0,
        Operation.And => IsTrue(a) && IsTrue(b) ? 1 : 0,
        Operation.Or => IsTrue(a) || IsTrue(b) ? 1 : 0,
        Operation.Sign => a > 0 ? 1 : a < 0 ? -1 : a,
        Operation.Floor => Math.Floor(a),
        Operation.Mod => a - b * Math.Floor(a / b),
        Operation.Power => Math.Pow(a, b),
        Operation.Sin => Math.Sin(a),
        Operation.Cos => Math.Cos(a),
        Operation.Tan => Math.Tan(a),
        Operation.Asin => Math.Asin(a),
        Operation.Acos => Math.Acos(a),
        Operation.Atan => Math.Atan(a),
        Operation.Atan2 => Math.Atan2(a, b),
        Operation.Exp => Math.Exp(a),
        Operation.Log => Math.Log(a),
        Operation.Log10 => Math.Log10(a),
        Operation.Sinh => Math.Sinh(a),
        Operation.Cosh => Math.Cosh(a),
        Operation.Tanh => Math.Tanh(a),
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };

    /// <summary>NaN is false, as is every comparison with it, so that <c>x > 0 and log(x) > 1</c> is safe.</summary>
    public static bool IsTrue(double condition) => Math.Abs(condition) > 0;
}
