using System.Numerics;
using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>One complex number in each lane.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct ComplexLanes<T>(T real, T imaginary)
    where T : unmanaged, ILanes<T>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public readonly T Real = real;
    public readonly T Imaginary = imaginary;

    [MethodImpl(Inline)]
    public static ComplexLanes<T> operator +(ComplexLanes<T> left, ComplexLanes<T> right) =>
        new(left.Real + right.Real, left.Imaginary + right.Imaginary);

    [MethodImpl(Inline)]
    public static ComplexLanes<T> operator -(ComplexLanes<T> left, ComplexLanes<T> right) =>
        new(left.Real - right.Real, left.Imaginary - right.Imaginary);

    [MethodImpl(Inline)]
    public static ComplexLanes<T> operator *(T scale, ComplexLanes<T> value) => new(scale * value.Real, scale * value.Imaginary);

    /// <summary>this + i × other.</summary>
    [MethodImpl(Inline)]
    public ComplexLanes<T> PlusI(ComplexLanes<T> other) => new(Real - other.Imaginary, Imaginary + other.Real);

    /// <summary>this − i × other.</summary>
    [MethodImpl(Inline)]
    public ComplexLanes<T> MinusI(ComplexLanes<T> other) => new(Real + other.Imaginary, Imaginary - other.Real);

    /// <summary>this + scale × other.</summary>
    [MethodImpl(Inline)]
    public ComplexLanes<T> Plus(T scale, ComplexLanes<T> other) =>
        new(T.MultiplyAdd(scale, other.Real, Real), T.MultiplyAdd(scale, other.Imaginary, Imaginary));

    /// <summary>this + i × scale × other.</summary>
    [MethodImpl(Inline)]
    public ComplexLanes<T> PlusI(T scale, ComplexLanes<T> other) =>
        new(T.MultiplyAdd(-scale, other.Imaginary, Real), T.MultiplyAdd(scale, other.Real, Imaginary));

    [MethodImpl(Inline)]
    public ComplexLanes<T> Times(Complex* factor)
    {
        T cosine = T.Of(((double*)factor)[0]);
        T sine = T.Of(((double*)factor)[1]);
        return new(T.MultiplyAdd(-sine, Imaginary, cosine * Real), T.MultiplyAdd(sine, Real, cosine * Imaginary));
    }
}
