using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The tape's costlier operations, which skip the vectors that hold no member. The framework's vector sine and exponential choose
/// their formula from all lanes at once, so one member's last bit would depend on its neighbours; these do not.
/// </summary>
internal static unsafe class LaneFunctions
{
    // Adding this rounds to a whole number, which then lies in the low bits.
    private const double Rounder = 1.5 * (1L << 52);

    // π and ln 2 in parts whose products with a small whole number are exact.
    private const double PiHigh = 3.1415926534682512, PiMiddle = 1.2154201012607932e-10, PiLow = 4.044532497591901e-21;
    private const double LogTwoHigh = 0.6931471803691238, LogTwoLow = 1.9082149292705877e-10;
    private const double LargestAngle = 1e5, LargestExponent = 700;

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

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Apply<T>(Operation operation, double* result, double* a, double* b, int members)
        where T : unmanaged, ILanes<T>
    {
        int lanes = AlignedBuffer.Pad(members);
        switch (operation)
        {
            case Operation.Log:
                TensorPrimitives.Log(new ReadOnlySpan<double>(a, lanes), new(result, lanes));
                break;
            case Operation.Floor:
                TensorPrimitives.Floor(new ReadOnlySpan<double>(a, lanes), new(result, lanes));
                break;
            case Operation.Tanh:
                for (int lane = 0; lane < members; lane += T.Count)
                    VectorMath.Tanh(T.Load(a + lane)).Store(result + lane);
                break;
            case Operation.Sin or Operation.Cos:
                for (int lane = 0; lane < members; lane += T.Count)
                {
                    T x = T.Load(a + lane);
                    (operation == Operation.Sin ? Sine(x) : ShiftedSine(x, 0.5, -1)).Store(result + lane);
                }

                ApplyPlainly(operation, result, a, b, members, from: LargestAngle);
                break;
            case Operation.Exp:
                for (int lane = 0; lane < members; lane += T.Count)
                    Exp(T.Load(a + lane)).Store(result + lane);

                ApplyPlainly(operation, result, a, b, members, from: LargestExponent);
                break;
            case >= Operation.Less and <= Operation.Sign:
                for (int lane = 0; lane < members; lane += T.Count)
                    Decide(operation, T.Load(a + lane), T.Load(b + lane)).Store(result + lane);
                break;
            default:
                ApplyPlainly(operation, result, a, b, members, from: 0);
                break;
        }
    }

    /// <summary>A mask of the lanes where <see cref="Operations.IsTrue"/> holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T IsTrue<T>(T condition)
        where T : unmanaged, ILanes<T> => T.LessThan(T.Of(0), T.Abs(condition));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Decide<T>(Operation operation, T a, T b)
        where T : unmanaged, ILanes<T>
    {
        // Two finite numbers are equal exactly where their difference is below the least one above zero.
        T one = T.Of(1);
        return operation switch
        {
            Operation.Less => T.LessThan(a, b) & one,
            Operation.LessOrEqual => T.LessThan(a - b, T.Of(double.Epsilon)) & one,
            Operation.Equal => T.LessThan(T.Abs(a - b), T.Of(double.Epsilon)) & one,
            Operation.And => IsTrue(a) & IsTrue(b) & one,
            Operation.Or => (IsTrue(a) | IsTrue(b)) & one,
            _ => T.Select(IsTrue(a), (a & T.Of(-0.0)) | one, a),
        };
    }

    /// <summary>Uses the scalar function on the lanes whose magnitude is not below <paramref name="from"/>.</summary>
    private static void ApplyPlainly(Operation operation, double* result, double* a, double* b, int members, double from)
    {
        for (int lane = 0; lane < members; lane++)
        {
            if (!(Math.Abs(a[lane]) < from))
                result[lane] = operation.Apply(a[lane], b[lane]);
        }
    }

    /// <summary>The sine, for angles up to <see cref="LargestAngle"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sine<T>(T x)
        where T : unmanaged, ILanes<T> => ShiftedSine(x, 0, 1);

    /// <summary>sign × sin(x − shift × π).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T ShiftedSine<T>(T x, double shift, double sign)
        where T : unmanaged, ILanes<T>
    {
        T rounded = x * T.Of(1 / Math.PI) - T.Of(shift) + T.Of(Rounder);
        T turns = rounded - T.Of(Rounder) + T.Of(shift);
        T angle = x - turns * T.Of(PiHigh) - turns * T.Of(PiMiddle) - turns * T.Of(PiLow);
        T parity = (rounded << 63) | T.Of(1);
        return T.Of(sign) * parity * angle * Polynomial(SineSeries, angle * angle);
    }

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
