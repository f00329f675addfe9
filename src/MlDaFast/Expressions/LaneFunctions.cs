using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The tape's costlier operations. The framework's vector sine and exponential choose their formula
/// from all lanes at once, so one member's last bit would depend on its neighbours; these do not.
/// </summary>
internal static unsafe class LaneFunctions
{
    // Adding this rounds to a whole number, which then lies in the low bits.
    private const double Rounder = 1.5 * (1L << 52);

    // π and ln 2 in parts whose products with a small whole number are exact.
    private const double PiHigh = 3.1415926534682512;
    private const double PiMiddle = 1.2154201012607932e-10;
    private const double PiLow = 4.044532497591901e-21;
    private const double LogTwoHigh = 0.6931471803691238;
    private const double LogTwoLow = 1.9082149292705877e-10;
    private const double LargestExponent = 700;

    // Taylor coefficients, highest first, with enough terms for the reduced argument.
    private static ReadOnlySpan<double> SineSeries =>
    [
        1 / 51090942171709440000.0, -1 / 121645100408832000.0, 1 / 355687428096000.0, -1 / 1307674368000.0,
        1 / 6227020800.0, -1 / 39916800.0, 1 / 362880.0, -1 / 5040.0, 1 / 120.0, -1 / 6.0, 1,
    ];

    private static ReadOnlySpan<double> ExpSeries =>
    [
        1 / 6227020800.0, 1 / 479001600.0, 1 / 39916800.0, 1 / 3628800.0, 1 / 362880.0, 1 / 40320.0,
        1 / 5040.0, 1 / 720.0, 1 / 120.0, 1 / 24.0, 1 / 6.0, 1 / 2.0, 1, 1,
    ];

    /// <summary>Whether an operation is made of <see cref="ILanes{T}"/> alone, with no call to the framework.</summary>
    public static bool IsInLanes(Operation operation) => operation < Operation.Log;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Apply<T>(Operation operation, double* result, double* a, double* b, int members)
        where T : unmanaged, ILanes<T>
    {
        if (IsInLanes(operation))
        {
            for (int lane = 0; lane < members; lane += T.Count)
                Apply(operation, T.Load(a + lane), T.Load(b + lane)).Store(result + lane);
        }
        else if (operation == Operation.Log)
        {
            int lanes = AlignedBuffer.Pad(members);
            TensorPrimitives.Log(new ReadOnlySpan<double>(a, lanes), new(result, lanes));
        }
        else
        {
            for (int lane = 0; lane < members; lane++)
                result[lane] = operation.Apply(a[lane], b[lane]);
        }
    }

    /// <summary>A mask of the lanes where <see cref="Operations.IsTrue"/> holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T IsTrue<T>(T condition)
        where T : unmanaged, ILanes<T> => T.LessThan(T.Of(0), T.Abs(condition));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sine<T>(T x)
        where T : unmanaged, ILanes<T> => ShiftedSine(x, 0, 1);

    /// <summary>The exponential, for magnitudes up to <see cref="LargestExponent"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        const double BiasedRounder = Rounder + 1023;
        T rounded = x * T.Of(1 / (LogTwoHigh + LogTwoLow)) + T.Of(BiasedRounder);
        T doublings = rounded - T.Of(BiasedRounder);
        return (rounded << 52) * Polynomial(ExpSeries, x - doublings * T.Of(LogTwoHigh) - doublings * T.Of(LogTwoLow));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Apply<T>(Operation operation, T a, T b)
        where T : unmanaged, ILanes<T> => operation switch
        {
            // Two finite numbers are equal exactly where their difference is below the least one above zero.
            Operation.Less => T.LessThan(a, b) & T.Of(1),
            Operation.LessOrEqual => T.LessThan(a - b, T.Of(double.Epsilon)) & T.Of(1),
            Operation.Equal => T.LessThan(T.Abs(a - b), T.Of(double.Epsilon)) & T.Of(1),
            Operation.And => IsTrue(a) & IsTrue(b) & T.Of(1),
            Operation.Or => (IsTrue(a) | IsTrue(b)) & T.Of(1),
            Operation.Sign => T.Select(IsTrue(a), (a & T.Of(-0.0)) | T.Of(1), a),
            Operation.Floor => Floor(a),
            Operation.Mod => a - b * Floor(a / b),
            Operation.Sin => Sine(a),
            Operation.Cos => ShiftedSine(a, 0.5, -1),
            Operation.Tanh => VectorMath.Tanh(a),
            _ => ExpOfAny(a),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Floor<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        // From 2⁵² every number is whole, and adding that much rounds a smaller one.
        T whole = T.Of(1L << 52);
        T nearest = (T.Abs(x) + whole - whole) | (x & T.Of(-0.0));
        return T.Select(T.LessThan(T.Abs(x), whole), nearest - (T.LessThan(x, nearest) & T.Of(1)), x);
    }

    /// <summary>Where the power of two would be out of range, the square of exp(x / 2) overflows or underflows instead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T ExpOfAny<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        T isLarge = T.LessThan(T.Of(LargestExponent), T.Abs(x));
        T half = T.AtMost(T.AtLeast(T.Of(0.5) * x, T.Of(-LargestExponent)), T.Of(LargestExponent));
        T value = Exp(T.Select(isLarge, half, x));
        return value * T.Select(isLarge, value, T.Of(1));
    }

    /// <summary>sign × sin(x − shift × π). Beyond 10¹⁵, where doubles are too sparse to have a phase, it is merely bounded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T ShiftedSine<T>(T x, double shift, double sign)
        where T : unmanaged, ILanes<T>
    {
        T rounded = x * T.Of(1 / Math.PI) - T.Of(shift) + T.Of(Rounder);
        T turns = rounded - T.Of(Rounder) + T.Of(shift);
        T angle = T.MultiplyAdd(turns, T.Of(-PiMiddle), T.MultiplyAdd(turns, T.Of(-PiHigh), x)) - turns * T.Of(PiLow);
        angle = T.AtMost(T.AtLeast(angle, T.Of(-2)), T.Of(2));
        T parity = (rounded << 63) | T.Of(1);
        return T.Of(sign) * parity * angle * Polynomial(SineSeries, angle * angle);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Polynomial<T>(ReadOnlySpan<double> coefficients, T x)
        where T : unmanaged, ILanes<T>
    {
        T sum = T.Of(coefficients[0]);
        foreach (double coefficient in coefficients[1..])
            sum = T.MultiplyAdd(sum, x, T.Of(coefficient));
        return sum;
    }
}
