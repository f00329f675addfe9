using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// A local right-hand side on a ring of slices: the points of a line, or the rows of a rectangle.
/// A slice's rates depend only on the slices near it.
/// </summary>
internal unsafe interface IStencil
{
    /// <summary>The earlier slices that a rate reads.</summary>
    static abstract int Before { get; }

    /// <summary>The later slices that a rate reads.</summary>
    static abstract int After { get; }

    /// <summary>
    /// The variables in a slice. With one, every value obeys the same formula, so vectors may run along the ring.
    /// With more, the lanes are whole vectors.
    /// </summary>
    int SliceVariables { get; }

    /// <summary>
    /// Gives <paramref name="stage"/> the rates of the values from <paramref name="start"/> to <paramref name="end"/>,
    /// which are whole slices, with <paramref name="lanes"/> values for each variable. It may overrun by part of a vector.
    /// </summary>
    void Evaluate<T, TStage>(double* values, nint start, nint end, nint lanes, RungeKuttaStage<T, TStage> stage)
        where T : unmanaged, ILanes<T>
        where TStage : struct, IConstant;
}

/// <summary>Uses each rate of one Runge–Kutta stage while it is still in a register.</summary>
internal readonly unsafe struct RungeKuttaStage<T, TStage>(double* state, double* trial, double* next, double step)
    where T : unmanaged, ILanes<T>
    where TStage : struct, IConstant
{
    private readonly T _weight = T.Of(TStage.Value is 1 or 4 ? step / 6 : step / 3);
    private readonly T _reach = T.Of(TStage.Value < 3 ? step / 2 : step);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Take(nint at, T rate)
    {
        T.MultiplyAdd(_weight, rate, T.Load((TStage.Value == 1 ? state : next) + at)).Store(next + at);
        if (TStage.Value < 4)
            T.MultiplyAdd(_reach, rate, T.Load(state + at)).Store(trial + at);
    }
}
