using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace MlDaFast;

/// <summary>
/// Argument checks for the public edge. They allocate only when they fail. Each takes the name of the caller's parameter,
/// which becomes the exception's <see cref="ArgumentException.ParamName"/>, or else a phrase for what was checked.
/// </summary>
internal static class Require
{
    public static void Length(int actual, long expected, string name)
    {
        if (actual != expected)
            Fail(name, $"has {actual} values, but {expected} are needed.");
    }

    public static int AtLeast(int value, int least, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        if (value < least)
            Fail(name, $"must be at least {least}, but is {value}.");

        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Index(int index, int count, [CallerArgumentExpression(nameof(index))] string name = "")
    {
        if ((uint)index >= (uint)count)
            FailIndex(index, count, name);

        return index;
    }

    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        if (!(value > 0 && double.IsFinite(value)))
            Fail(name, $"must be a finite number above zero, but is {value}.");

        return value;
    }

    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        if (!double.IsFinite(value))
            Fail(name, $"must be a finite number, but is {value}.");

        return value;
    }

    public static void Finite(ReadOnlySpan<double> values, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
                Fail(name, $"must be finite, but its value {i} is {values[i]}.");
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Shape(Ensemble ensemble, int variables, int members, [CallerArgumentExpression(nameof(ensemble))] string name = "")
    {
        ArgumentNullException.ThrowIfNull(ensemble, name);
        if (ensemble.Variables != variables || ensemble.Members != members)
            FailShape(ensemble, variables, members, name);
    }

    public static int ArrayLength(long length)
    {
        if (length > Array.MaxLength)
        {
            Fail($"These sizes need {length} numbers in one array, and the limit is {Array.MaxLength}. "
                + "Use fewer members, nodes, variables or steps.");
        }

        return (int)length;
    }

    [DoesNotReturn]
    public static void Fail(string message) => throw new ArgumentException(message);

    [DoesNotReturn]
    private static void Fail(string name, FormattableString fault)
    {
        bool isParameter = name.Length > 0 && char.IsAsciiLetterLower(name[0]) && name.All(char.IsAsciiLetterOrDigit);
        throw new ArgumentException($"{name} {FormattableString.Invariant(fault)}", isParameter ? name : null);
    }

    [DoesNotReturn]
    private static void FailShape(Ensemble ensemble, int variables, int members, string name) =>
        Fail(name, $"has {ensemble.Variables} variables and {ensemble.Members} members, but {variables} and {members} are needed.");

    [DoesNotReturn]
    private static void FailIndex(int index, int count, string name) =>
        throw new ArgumentOutOfRangeException(name, FormattableString.Invariant($"{name} must be from 0 to {count - 1}, but is {index}."));
}
