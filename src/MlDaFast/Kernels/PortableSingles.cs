using System.Numerics;
using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>The platform's own vector of singles.</summary>
internal readonly unsafe struct PortableSingles(Vector<float> value) : ISingleLanes<PortableSingles>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector<float> _value = value;

    public static int Count => Vector<double>.Count;

    [MethodImpl(Inline)]
    public static PortableSingles operator *(PortableSingles left, PortableSingles right) => new(left._value * right._value);

    [MethodImpl(Inline)]
    public static PortableSingles operator /(PortableSingles left, PortableSingles right) => new(left._value / right._value);

    [MethodImpl(Inline)]
    public static PortableSingles Of(float value) => new(Vector.Create(value));

    [MethodImpl(Inline)]
    public static PortableSingles Load(double* source) => new(Vector.Load((float*)source));

    [MethodImpl(Inline)]
    public static PortableSingles Repeat(double* values, nint index) => new(Vector.Create(((float*)values)[index]));

    [MethodImpl(Inline)]
    public static PortableSingles MultiplyAdd(PortableSingles left, PortableSingles right, PortableSingles addend) =>
        new(Vector.MultiplyAddEstimate(left._value, right._value, addend._value));

    [MethodImpl(Inline)]
    public static PortableSingles Clamp(PortableSingles value, float limit) =>
        new(Vector.MaxNative(Vector.Create(-limit), Vector.MinNative(Vector.Create(limit), value._value)));

    [MethodImpl(Inline)]
    public static PortableSingles Tanh(PortableSingles value) => Singles.Tanh(value);

    [MethodImpl(Inline)]
    public void Store(double* destination) => _value.Store((float*)destination);
}
