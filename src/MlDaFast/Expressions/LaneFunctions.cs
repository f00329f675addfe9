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
        ReadOnlySpan<double> first = new(a, lanes), second = new(b, lanes);
        switch (operation)
        {
            case Operation.Min: TensorPrimitives.Min(first, second, new(result, lanes)); return;
            case Operation.Max: TensorPrimitives.Max(first, second, new(result, lanes)); return;
            case Operation.Log: TensorPrimitives.Log(first, new(result, lanes)); return;
            case Operation.Tanh: VectorMath.Tanh(first, new(result, lanes)); return;
            case Operation.Power: ApplyPlainly(operation, result, a, b, members, from: 0); return;
        }

        for (int lane = 0; lane < members; lane += T.Count)
        {
            T x = T.Load(a + lane);
            T y = operation switch
            {
                Operation.Divide => x / T.Load(b + lane),
                Operation.Abs => T.Abs(x),
                Operation.Sqrt => T.Sqrt(x),
                Operation.Sin => ShiftedSine(x, 0, 1),
                Operation.Cos => ShiftedSine(x, 0.5, -1),
                _ => Exp(x),
            };
            y.Store(result + lane);
        }

        if (operation is Operation.Sin or Operation.Cos or Operation.Exp)
            ApplyPlainly(operation, result, a, b, members, from: operation == Operation.Exp ? LargestExponent : LargestAngle);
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

    /// <summary>sign × sin(x − shift × π).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T ShiftedSine<T>(T x, double shift, double sign)
        where T : unmanaged, ILanes<T>
    {
        T rounded = x * T.Of(1 / Math.PI) - T.Of(shift) + T.Of(Rounder), turns = rounded - T.Of(Rounder) + T.Of(shift);
        T angle = x - turns * T.Of(PiHigh) - turns * T.Of(PiMiddle) - turns * T.Of(PiLow);
        T parity = (rounded << 63) | T.Of(1);
        return T.Of(sign) * parity * angle * Polynomial(SineSeries, angle * angle);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Exp<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        const double BiasedRounder = Rounder + 1023;
        T rounded = x * T.Of(1 / (LogTwoHigh + LogTwoLow)) + T.Of(BiasedRounder), doublings = rounded - T.Of(BiasedRounder);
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
