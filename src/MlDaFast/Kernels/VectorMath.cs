using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>Element-wise functions on the widest vectors that the machine has.</summary>
public static unsafe class VectorMath
{
    /// <summary>The hyperbolic tangent of each value, to a relative error below 1e-15. The two spans may be the same.</summary>
    /// <exception cref="ArgumentException">The lengths differ, or the spans partly overlap.</exception>
    public static void Tanh(ReadOnlySpan<double> values, Span<double> destination)
    {
        Require.Length(destination.Length, values.Length, nameof(destination));
        if (values.Overlaps(destination, out int offset) && offset != 0)
            Require.Fail("The destination must be the values themselves, or not overlap them.");
        fixed (double* source = values, result = destination)
        {
            if (Lanes512.IsSupported)
                Tanh<Lanes512>(source, result, values.Length);
            else
                Tanh<PortableLanes>(source, result, values.Length);
        }
    }

    /// <summary>
    /// Writes x = n·ln2/2 + h, takes tanh h as a Padé fraction, and folds that into the
    /// addition formula, so that one division serves both and small values stay exact.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static T Tanh<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        const double HalfLn2 = 0.34657359027997264;

        // Adding this rounds to a whole number, and leaves the exponent bits of 2ⁿ at the bottom.
        const double Rounder = 6755399441055744.0 + 1023;
        x = T.AtLeast(T.AtMost(x, T.Of(20)), T.Of(-20));
        T rounded = T.MultiplyAdd(x, T.Of(1 / HalfLn2), T.Of(Rounder));
        T h = T.MultiplyAdd(rounded - T.Of(Rounder), T.Of(-HalfLn2), x);
        T square = h * h;
        T odd = h * T.MultiplyAdd(T.MultiplyAdd(square, T.Of(21), T.Of(1260)), square, T.Of(10395));
        T even = T.MultiplyAdd(T.MultiplyAdd(square + T.Of(210), square, T.Of(4725)), square, T.Of(10395));
        T power = rounded << 52;
        T below = power - T.Of(1);
        T above = power + T.Of(1);
        return T.MultiplyAdd(below, even, above * odd) / T.MultiplyAdd(above, even, below * odd);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Tanh<T>(double* source, double* result, int length)
        where T : unmanaged, ILanes<T>
    {
        int at = 0;
        for (; at + T.Count <= length; at += T.Count)
            Tanh(T.Load(source + at)).Store(result + at);
        if (at < length)
        {
            T tail = default;
            new Span<double>(source + at, length - at).CopyTo(new Span<double>(&tail, T.Count));
            tail = Tanh(tail);
            new Span<double>(&tail, length - at).CopyTo(new Span<double>(result + at, length - at));
        }
    }
}
