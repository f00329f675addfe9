using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// What a Runge–Kutta stage does with its rates, for one vector of members. The workspace is four blocks of rows:
/// the state, the sum that becomes the next one, the rates, and the trial state.
/// </summary>
internal static unsafe class RungeKuttaRows<TRates>
    where TRates : struct, IRowRates
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void MoveTrial<T>(double* state, nint block, nint sum, T reach, T weight)
        where T : unmanaged, ILanes<T>
    {
        for (double* end = state + block; state < end; state += TRates.Width)
        {
            T rate = T.Load(state + 2 * block);
            T.MultiplyAdd(reach, rate, T.Load(state)).Store(state + 3 * block);
            T.MultiplyAdd(weight, rate, T.Load(state + sum)).Store(state + block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Finish<T>(double* state, nint block, T weight)
        where T : unmanaged, ILanes<T>
    {
        for (double* end = state + block; state < end; state += TRates.Width)
        {
            T next = T.MultiplyAdd(weight, T.Load(state + 2 * block), T.Load(state + block));
            next.Store(state + 3 * block);
            next.Store(state);
        }
    }

    /// <summary>The same where some members have already taken all their substeps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Finish<T>(double* state, nint block, T weight, T isUnderWay)
        where T : unmanaged, ILanes<T>
    {
        for (double* end = state + block; state < end; state += TRates.Width)
        {
            T next = T.Select(isUnderWay, T.MultiplyAdd(weight, T.Load(state + 2 * block), T.Load(state + block)), T.Load(state));
            next.Store(state + 3 * block);
            next.Store(state);
        }
    }
}
