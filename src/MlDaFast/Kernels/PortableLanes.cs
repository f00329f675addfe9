using System.Runtime.CompilerServices;
using System.Numerics;
using System.Runtime.Intrinsics;

namespace MlDaFast.Kernels;

/// <summary>The platform's own vector: AVX2, SSE or NEON, or software where there is none.</summary>
internal readonly unsafe struct PortableLanes(Vector<double> value) : ILanes<PortableLanes>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector<double> _value = value;

    public static int Count => Vector<double>.Count;

    [MethodImpl(Inline)]
    public static PortableLanes operator +(PortableLanes left, PortableLanes right) => new(left._value + right._value);

    [MethodImpl(Inline)]
    public static PortableLanes operator -(PortableLanes left, PortableLanes right) => new(left._value - right._value);

    [MethodImpl(Inline)]
    public static PortableLanes operator *(PortableLanes left, PortableLanes right) => new(left._value * right._value);

    [MethodImpl(Inline)]
    public static PortableLanes operator /(PortableLanes left, PortableLanes right) => new(left._value / right._value);

    [MethodImpl(Inline)]
    public static PortableLanes operator &(PortableLanes left, PortableLanes right) => new(left._value & right._value);

    [MethodImpl(Inline)]
    public static PortableLanes operator |(PortableLanes left, PortableLanes right) => new(left._value | right._value);

    [MethodImpl(Inline)]
    public static PortableLanes operator -(PortableLanes value) => new(-value._value);

    [MethodImpl(Inline)]
    public static PortableLanes operator <<(PortableLanes value, int bits) => new(value._value << bits);

    [MethodImpl(Inline)]
    public static PortableLanes Of(double value) => new(Vector.Create(value));

    [MethodImpl(Inline)]
    public static PortableLanes Load(double* source) => new(Vector.Load(source));

    [MethodImpl(Inline)]
    public static PortableLanes Repeat(double* values, nint index) => Of(values[index]);

    [MethodImpl(Inline)]
    public static PortableLanes Tanh(PortableLanes value) => VectorMath.Tanh(value);

    [MethodImpl(Inline)]
    public static PortableLanes Gather(double* source, int* indices)
    {
        if (Count == 2)
            return new(Vector128.Create(source[(uint)indices[0]], source[(uint)indices[1]]).AsVector());
        if (Count == 4)
        {
            return new(Vector256.Create(source[(uint)indices[0]], source[(uint)indices[1]],
                source[(uint)indices[2]], source[(uint)indices[3]]).AsVector());
        }

        return Unsafe.BitCast<Lanes512, PortableLanes>(Lanes512.Gather(source, indices));
    }

    [MethodImpl(Inline)]
    public static PortableLanes MultiplyAdd(PortableLanes left, PortableLanes right, PortableLanes addend) =>
        new(Vector.MultiplyAddEstimate(left._value, right._value, addend._value));

    [MethodImpl(Inline)]
    public static PortableLanes AtMost(PortableLanes value, PortableLanes limit) => new(Vector.MinNative(limit._value, value._value));

    [MethodImpl(Inline)]
    public static PortableLanes AtLeast(PortableLanes value, PortableLanes limit) => new(Vector.MaxNative(limit._value, value._value));

    [MethodImpl(Inline)]
    public static PortableLanes Abs(PortableLanes value) => new(Vector.Abs(value._value));

    [MethodImpl(Inline)]
    public static PortableLanes Sqrt(PortableLanes value) => new(Vector.SquareRoot(value._value));

    [MethodImpl(Inline)]
    public static PortableLanes LessThan(PortableLanes left, PortableLanes right) =>
        new(Vector.LessThan<double>(left._value, right._value));

    [MethodImpl(Inline)]
    public static PortableLanes Select(PortableLanes mask, PortableLanes whereSet, PortableLanes whereClear) =>
        new(Vector.ConditionalSelect(mask._value, whereSet._value, whereClear._value));

    [MethodImpl(Inline)]
    public static PortableLanes FirstLanes(int count) => LessThan(new(Vector<double>.Indices), Of(count));

    [MethodImpl(Inline)]
    public void Store(double* destination) => _value.Store(destination);

    [MethodImpl(Inline)]
    public double Sum() => Vector.Sum(_value);
}
