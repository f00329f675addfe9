using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>One to four adjacent vectors that live in registers, for arithmetic value by value.</summary>
internal unsafe struct Vectors<T, TVectors>
    where T : unmanaged, ILanes<T>
    where TVectors : struct, IConstant
{
    private T _first;
    private T _second;
    private T _third;
    private T _fourth;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vectors(double* source)
    {
        _first = T.Load(source);
        if (TVectors.Value > 1)
            _second = T.Load(source + T.Count);
        if (TVectors.Value > 2)
            _third = T.Load(source + 2 * T.Count);
        if (TVectors.Value > 3)
            _fourth = T.Load(source + 3 * T.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply(double* factors)
    {
        _first *= T.Load(factors);
        if (TVectors.Value > 1)
            _second *= T.Load(factors + T.Count);
        if (TVectors.Value > 2)
            _third *= T.Load(factors + 2 * T.Count);
        if (TVectors.Value > 3)
            _fourth *= T.Load(factors + 3 * T.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply(T factor)
    {
        _first *= factor;
        if (TVectors.Value > 1)
            _second *= factor;
        if (TVectors.Value > 2)
            _third *= factor;
        if (TVectors.Value > 3)
            _fourth *= factor;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProduct(Vectors<T, TVectors> left, Vectors<T, TVectors> right)
    {
        _first = T.MultiplyAdd(left._first, right._first, _first);
        if (TVectors.Value > 1)
            _second = T.MultiplyAdd(left._second, right._second, _second);
        if (TVectors.Value > 2)
            _third = T.MultiplyAdd(left._third, right._third, _third);
        if (TVectors.Value > 3)
            _fourth = T.MultiplyAdd(left._fourth, right._fourth, _fourth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(double* destination)
    {
        _first.Store(destination);
        if (TVectors.Value > 1)
            _second.Store(destination + T.Count);
        if (TVectors.Value > 2)
            _third.Store(destination + 2 * T.Count);
        if (TVectors.Value > 3)
            _fourth.Store(destination + 3 * T.Count);
    }
}
