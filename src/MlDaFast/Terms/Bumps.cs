using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// A smooth curve or surface: a weighted sum of Gaussian bumps on an even grid over the data, each as wide as their spacing.
/// It fades by itself beyond the grid.
/// </summary>
/// <param name="Equation">The variable whose rate it is added to.</param>
/// <param name="Axes">One or two arguments.</param>
/// <param name="Values">Each bump's weight; with two axes, the second varies fastest.</param>
/// <param name="Count">The bumps along each axis.</param>
internal sealed record Bumps(int Equation, Axis[] Axes, double[] Values, int Count) : Term(Equation, Axes, Values)
{
    /// <summary>With more, the first bump would underflow at the far end of the grid.</summary>
    public const int MostCount = 24;

    /// <summary>This many spacings outside the grid, every bump is zero to rounding.</summary>
    private const double Beyond = 9;

    private const double InverseOfE = 1 / Math.E;

    public override TermKind Kind => TermKind.Bumps;

    public override int[] Form => [Count];

    public override bool IsFlexible => true;

    public static bool Fits(int axes, int count, int values) =>
        count is >= 3 and <= MostCount && (axes == 1 ? values == count : axes == 2 && values == count * count);

    public override void Differentiate(ReadOnlySpan<double> point, Span<double> slopes)
    {
        Heights(Axes[^1], point, slopes[..Count]);
        if (Axes.Length == 1)
            return;

        Span<double> outer = stackalloc double[Count];
        Heights(Axes[0], point, outer);
        for (int row = Count - 1; row >= 0; row--)
        {
            for (int column = 0; column < Count; column++)
                slopes[row * Count + column] = outer[row] * slopes[column];
        }
    }

    public override unsafe void AddTo(double* rates, double* sources, int members) => LaneTerm.Add(new Lanes(this), rates, sources, members);

    public override string Text(Formula formula)
    {
        string[] inner = BumpTexts(Axes[^1], formula);
        IEnumerable<string> rows = Values.Chunk(Count).Select(weights => formula.Sum(weights.Zip(inner)));
        return Axes.Length == 1 ? rows.Single() : string.Join(" + ", BumpTexts(Axes[0], formula).Zip(rows, (bump, row) => $"{bump}*({row})"));
    }

    // The outer bumps stand half a spacing beyond the data, so that a slope at its edge can be met.
    private double Spacing(in Axis axis) => 2 * axis.Reach / (Count - 2);

    private double FirstCentre(in Axis axis) => axis.Centre - axis.Reach - Spacing(axis) / 2;

    /// <summary>Neighbouring Gaussians differ by a ratio that itself falls by e each time, so two exponentials give them all.</summary>
    private void Heights(in Axis axis, ReadOnlySpan<double> point, Span<double> heights)
    {
        double position = Math.Clamp((axis.At(point) - FirstCentre(axis)) / Spacing(axis), -Beyond, Count + Beyond);
        double height = Math.Exp(-0.5 * position * position);
        double ratio = Math.Exp(position - 0.5);
        foreach (ref double entry in heights)
        {
            // Products of far tails would be denormal, which is slow.
            entry = height > 1e-30 ? height : 0;
            height *= ratio;
            ratio *= InverseOfE;
        }
    }

    private string[] BumpTexts(Axis axis, Formula formula) =>
    [
        .. Enumerable.Range(0, Count).Select(bump =>
            $"exp(-(({axis.Text(formula)}{formula.Signed(-FirstCentre(axis) - bump * Spacing(axis))})/{formula.Number(Spacing(axis))})^2/2)"),
    ];

    private readonly unsafe struct Lanes(Bumps term) : ILaneTerm
    {
        [SkipLocalsInit]
        public T Evaluate<T>(double* sources)
            where T : unmanaged, ILanes<T>
        {
            int count = term.Count;
            T* inner = stackalloc T[2 * MostCount];
            T* outer = inner + MostCount;
            Heights(term.Axes[^1], sources, inner);
            fixed (double* weights = term.Values)
            {
                if (term.Axes.Length == 1)
                    return Dot(weights, inner, count);

                Heights(term.Axes[0], sources, outer);
                T sum = default;
                for (int row = 0; row < count; row++)
                    sum = T.MultiplyAdd(outer[row], Dot(weights + row * count, inner, count), sum);

                return sum;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Dot<T>(double* weights, T* heights, int count)
            where T : unmanaged, ILanes<T>
        {
            T sum = default;
            for (int bump = 0; bump < count; bump++)
                sum = T.MultiplyAdd(T.Of(weights[bump]), heights[bump], sum);

            return sum;
        }

        private void Heights<T>(in Axis axis, double* sources, T* heights)
            where T : unmanaged, ILanes<T>
        {
            int count = term.Count;
            T position = (axis.Load<T>(sources) - T.Of(term.FirstCentre(axis))) * T.Of(1 / term.Spacing(axis));
            position = T.AtLeast(T.AtMost(position, T.Of(count + Beyond)), T.Of(-Beyond));
            T height = LaneFunctions.Exp(T.Of(-0.5) * position * position);
            T ratio = LaneFunctions.Exp(position - T.Of(0.5));
            for (int bump = 0; bump < count; bump++)
            {
                heights[bump] = height;
                height *= ratio;
                ratio *= T.Of(InverseOfE);
            }
        }
    }
}
