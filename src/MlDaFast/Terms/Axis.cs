using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>A variable or a known input that a term depends on, and the range that the data covers.</summary>
/// <param name="Source">Its index among the variables and then the inputs.</param>
/// <param name="Centre">The middle of the range.</param>
/// <param name="Reach">Half of the range's width.</param>
/// <param name="IsPeriodic">Whether the range is one whole turn.</param>
internal readonly record struct Axis(int Source, double Centre, double Reach, bool IsPeriodic)
{
    /// <summary>A formula holds for half a range beyond the data on either side, and is gone after another half.</summary>
    private const double FadedReaches = 3;

    /// <summary>Adding and subtracting this rounds to a whole number.</summary>
    private const double Rounder = 1.5 * (1L << 52);

    /// <summary>The value at a point, moved by whole turns into the range if it is periodic.</summary>
    public double At(ReadOnlySpan<double> point) =>
        IsPeriodic ? point[Source] - 2 * Reach * Math.Round((point[Source] - Centre) / (2 * Reach)) : point[Source];

    /// <summary>The share of a formula that applies at a point.</summary>
    public double Fade(ReadOnlySpan<double> point) => Math.Clamp(FadedReaches - Math.Abs(At(point) - Centre) / Reach, 0, 1);

    /// <inheritdoc cref="At"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe T Load<T>(double* sources)
        where T : unmanaged, ILanes<T>
    {
        T value = T.Load(sources + Source * Rates.Width);
        if (!IsPeriodic)
            return value;

        T turns = (value - T.Of(Centre)) * T.Of(0.5 / Reach) + T.Of(Rounder) - T.Of(Rounder);
        return value - T.Of(2 * Reach) * turns;
    }

    /// <inheritdoc cref="Fade(ReadOnlySpan{double})"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Fade<T>(T value)
        where T : unmanaged, ILanes<T> =>
        T.AtLeast(T.AtMost(T.MultiplyAdd(T.Abs(value - T.Of(Centre)), T.Of(-1 / Reach), T.Of(FadedReaches)), T.Of(1)), T.Of(0));

    /// <summary>The formula of <see cref="At"/>.</summary>
    public string Text(Formula formula) => IsPeriodic
        ? $"(mod({formula.Name(Source)}{formula.Signed(Reach - Centre)}, {formula.Number(2 * Reach)}){formula.Signed(Centre - Reach)})"
        : formula.Name(Source);

    /// <summary>The formula of <see cref="Fade(ReadOnlySpan{double})"/> as a further factor. A formula for people leaves it out.</summary>
    public string FadeText(Formula formula) => IsPeriodic || !formula.IsExact
        ? ""
        : $"*clamp({formula.Number(FadedReaches)} - abs({Text(formula)}{formula.Signed(-Centre)})/{formula.Number(Reach)}, 0, 1)";
}
