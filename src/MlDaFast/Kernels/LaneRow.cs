using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>A number known when a generic kernel is compiled, so that branches on it vanish.</summary>
internal interface IConstant
{
    static abstract int Value { get; }
}

internal readonly struct One : IConstant
{
    public static int Value => 1;
}

internal readonly struct Two : IConstant
{
    public static int Value => 2;
}

internal readonly struct Three : IConstant
{
    public static int Value => 3;
}

internal readonly struct Four : IConstant
{
    public static int Value => 4;
}

/// <summary>One to four adjacent vectors that live in registers: a row of a kernel's tile.</summary>
internal unsafe struct LaneRow<T, TVectors>
    where T : unmanaged, IProductLanes<T>
    where TVectors : struct, IConstant
{
    public T First;
    public T Second;
    public T Third;
    public T Fourth;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(double* source)
    {
        First = T.Load(source);
        if (TVectors.Value > 1)
            Second = T.Load(source + T.Count);
        if (TVectors.Value > 2)
            Third = T.Load(source + 2 * T.Count);
        if (TVectors.Value > 3)
            Fourth = T.Load(source + 3 * T.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProduct(T scale, in LaneRow<T, TVectors> row)
    {
        First = T.MultiplyAdd(scale, row.First, First);
        if (TVectors.Value > 1)
            Second = T.MultiplyAdd(scale, row.Second, Second);
        if (TVectors.Value > 2)
            Third = T.MultiplyAdd(scale, row.Third, Third);
        if (TVectors.Value > 3)
            Fourth = T.MultiplyAdd(scale, row.Fourth, Fourth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProduct(in LaneRow<T, TVectors> left, in LaneRow<T, TVectors> right)
    {
        First = T.MultiplyAdd(left.First, right.First, First);
        if (TVectors.Value > 1)
            Second = T.MultiplyAdd(left.Second, right.Second, Second);
        if (TVectors.Value > 2)
            Third = T.MultiplyAdd(left.Third, right.Third, Third);
        if (TVectors.Value > 3)
            Fourth = T.MultiplyAdd(left.Fourth, right.Fourth, Fourth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(double* destination)
    {
        First.Store(destination);
        if (TVectors.Value > 1)
            Second.Store(destination + T.Count);
        if (TVectors.Value > 2)
            Third.Store(destination + 2 * T.Count);
        if (TVectors.Value > 3)
            Fourth.Store(destination + 3 * T.Count);
    }
}
