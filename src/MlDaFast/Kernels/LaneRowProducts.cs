using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>Plain products of a <see cref="LaneRow{T, TVectors}"/>, which only lanes of doubles have.</summary>
internal static unsafe class LaneRowProducts
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply<T, TVectors>(this ref LaneRow<T, TVectors> row, double* factors)
        where T : unmanaged, ILanes<T>
        where TVectors : struct, IConstant
    {
        row.First *= T.Load(factors);
        if (TVectors.Value > 1)
            row.Second *= T.Load(factors + T.Count);
        if (TVectors.Value > 2)
            row.Third *= T.Load(factors + 2 * T.Count);
        if (TVectors.Value > 3)
            row.Fourth *= T.Load(factors + 3 * T.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Fill<T, TVectors>(this ref LaneRow<T, TVectors> row, T value)
        where T : unmanaged, ILanes<T>
        where TVectors : struct, IConstant
    {
        row.First = value;
        row.Second = value;
        row.Third = value;
        row.Fourth = value;
    }
}
