using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MlDaFast.Kernels;

/// <summary>Eight doubles in an AVX-512 register, which <c>Vector&lt;T&gt;</c> does not use by default.</summary>
internal readonly unsafe struct Lanes512(Vector512<double> value) : ILanes<Lanes512>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<double> _value = value;

    public static bool IsSupported => Avx512F.IsSupported;

    public static int Count => Vector512<double>.Count;

    [MethodImpl(Inline)]
    public static Lanes512 operator +(Lanes512 left, Lanes512 right) => new(left._value + right._value);

    [MethodImpl(Inline)]
    public static Lanes512 operator -(Lanes512 left, Lanes512 right) => new(left._value - right._value);

    [MethodImpl(Inline)]
    public static Lanes512 operator *(Lanes512 left, Lanes512 right) => new(left._value * right._value);

    [MethodImpl(Inline)]
    public static Lanes512 operator /(Lanes512 left, Lanes512 right) => new(left._value / right._value);

    [MethodImpl(Inline)]
    public static Lanes512 operator &(Lanes512 left, Lanes512 right) => new(left._value & right._value);

    [MethodImpl(Inline)]
    public static Lanes512 operator |(Lanes512 left, Lanes512 right) => new(left._value | right._value);

    [MethodImpl(Inline)]
    public static Lanes512 operator -(Lanes512 value) => new(-value._value);

    [MethodImpl(Inline)]
    public static Lanes512 operator <<(Lanes512 value, int bits) => new(value._value << bits);

    [MethodImpl(Inline)]
    public static Lanes512 Of(double value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static Lanes512 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(Inline)]
    public static Lanes512 Repeat(double* values, nint index) => Of(values[index]);

    [MethodImpl(Inline)]
    public static Lanes512 Tanh(Lanes512 value) => VectorMath.Tanh(value);

    [MethodImpl(Inline)]
    public static Lanes512 Gather(double* source, int* indices) => new(Vector512.Create(
        source[(uint)indices[0]], source[(uint)indices[1]], source[(uint)indices[2]], source[(uint)indices[3]],
        source[(uint)indices[4]], source[(uint)indices[5]], source[(uint)indices[6]], source[(uint)indices[7]]));

    [MethodImpl(Inline)]
    public static Lanes512 MultiplyAdd(Lanes512 left, Lanes512 right, Lanes512 addend) =>
        new(Vector512.MultiplyAddEstimate(left._value, right._value, addend._value));

    [MethodImpl(Inline)]
    public static Lanes512 AtMost(Lanes512 value, Lanes512 limit) => new(Vector512.MinNative(limit._value, value._value));

    [MethodImpl(Inline)]
    public static Lanes512 AtLeast(Lanes512 value, Lanes512 limit) => new(Vector512.MaxNative(limit._value, value._value));

    [MethodImpl(Inline)]
    public static Lanes512 Abs(Lanes512 value) => new(Vector512.Abs(value._value));

    [MethodImpl(Inline)]
    public static Lanes512 Sqrt(Lanes512 value) => new(Vector512.Sqrt(value._value));

    [MethodImpl(Inline)]
    public static Lanes512 LessThan(Lanes512 left, Lanes512 right) => new(Vector512.LessThan<double>(left._value, right._value));

    [MethodImpl(Inline)]
    public static Lanes512 Select(Lanes512 mask, Lanes512 whereSet, Lanes512 whereClear) =>
        new(Vector512.ConditionalSelect(mask._value, whereSet._value, whereClear._value));

    [MethodImpl(Inline)]
    public static Lanes512 FirstLanes(int count) => LessThan(new(Vector512<double>.Indices), Of(count));

    [MethodImpl(Inline)]
    public void Store(double* destination) => _value.Store(destination);

    [MethodImpl(Inline)]
    public double Sum() => Vector512.Sum(_value);
}
