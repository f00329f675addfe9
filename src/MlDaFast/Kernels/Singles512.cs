using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MlDaFast.Kernels;

/// <summary>Sixteen singles in an AVX-512 register.</summary>
internal readonly unsafe struct Singles512(Vector512<float> value) : ISingleLanes<Singles512>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<float> _value = value;

    public static int Count => Vector512<double>.Count;

    [MethodImpl(Inline)]
    public static Singles512 operator *(Singles512 left, Singles512 right) => new(left._value * right._value);

    [MethodImpl(Inline)]
    public static Singles512 operator /(Singles512 left, Singles512 right) => new(left._value / right._value);

    [MethodImpl(Inline)]
    public static Singles512 Of(float value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static Singles512 Load(double* source) => new(Vector512.Load((float*)source));

    [MethodImpl(Inline)]
    public static Singles512 Repeat(double* values, nint index) => new(Vector512.Create(((float*)values)[index]));

    [MethodImpl(Inline)]
    public static Singles512 MultiplyAdd(Singles512 left, Singles512 right, Singles512 addend) =>
        new(Vector512.MultiplyAddEstimate(left._value, right._value, addend._value));

    [MethodImpl(Inline)]
    public static Singles512 Clamp(Singles512 value, float limit) =>
        new(Vector512.MaxNative(Vector512.Create(-limit), Vector512.MinNative(Vector512.Create(limit), value._value)));

    [MethodImpl(Inline)]
    public static Singles512 Tanh(Singles512 value) => Singles.Tanh(value);

    [MethodImpl(Inline)]
    public void Store(double* destination) => _value.Store((float*)destination);
}
