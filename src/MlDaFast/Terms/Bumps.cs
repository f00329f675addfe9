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

    private readonly Ruler _outer = new(Axes[0], Count);
    private readonly Ruler _inner = new(Axes[^1], Count);

    public override TermKind Kind => TermKind.Bumps;

    public override int[] Form => [Count];

    public override bool IsFlexible => true;

    public static bool Fits(int axes, int count, int values) =>
        count is >= 3 and <= MostCount && (axes == 1 ? values == count : axes == 2 && values == count * count);

    public override void Differentiate(ReadOnlySpan<double> point, Span<double> slopes)
    {
        if (Axes.Length == 1)
        {
            _inner.Heights(point, slopes[..Count]);
            return;
        }

        Span<double> outer = stackalloc double[Count];
        Span<double> inner = stackalloc double[Count];
        _outer.Heights(point, outer);
        _inner.Heights(point, inner);
        for (int row = 0; row < outer.Length; row++)
        {
            Span<double> products = slopes.Slice(row * inner.Length, inner.Length);
            for (int column = 0; column < products.Length; column++)
                products[column] = outer[row] * inner[column];
        }
    }

    public override unsafe void AddTo(double* rates, double* sources, int members) =>
        LaneTerm.Add(new Lanes(this), rates, sources, members);

    public override string Text(Formula formula)
    {
        string[] inner = _inner.Texts(formula);
        IEnumerable<string> rows = Values.Chunk(Count).Select(weights => formula.Sum(weights.Zip(inner)));
        return Axes.Length == 1 ? rows.Single() : string.Join(" + ", _outer.Texts(formula).Zip(rows, (bump, row) => $"{bump}*({row})"));
    }

    /// <summary>
    /// The bumps along one axis. Neighbours differ by a ratio that falls by e each time, so two exponentials give them all.
    /// </summary>
    private readonly struct Ruler
    {
        private readonly Axis _axis;
        private readonly int _count;
        private readonly double _spacing;
        private readonly double _inverseSpacing;
        private readonly double _firstCentre;

        public Ruler(Axis axis, int count)
        {
            _axis = axis;
            _count = count;

            // The outer bumps stand half a spacing beyond the data, so that a slope at its edge can be met.
            _spacing = 2 * axis.Reach / (count - 2);
            _inverseSpacing = 1 / _spacing;
            _firstCentre = axis.Centre - axis.Reach - _spacing / 2;
        }

        public void Heights(ReadOnlySpan<double> point, Span<double> heights)
        {
            double position = Math.Clamp((_axis.At(point) - _firstCentre) * _inverseSpacing, -Beyond, _count + Beyond);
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

        /// <summary>The first bump's height, and the ratio of the second's to it.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public unsafe void Begin<T>(double* sources, out T height, out T ratio)
            where T : unmanaged, ILanes<T>
        {
            T position = (_axis.Load<T>(sources) - T.Of(_firstCentre)) * T.Of(_inverseSpacing);
            position = T.AtLeast(T.AtMost(position, T.Of(_count + Beyond)), T.Of(-Beyond));
            height = LaneFunctions.Exp(T.Of(-0.5) * position * position);
            ratio = LaneFunctions.Exp(position - T.Of(0.5));
        }

        public string[] Texts(Formula formula)
        {
            var texts = new string[_count];
            for (int bump = 0; bump < _count; bump++)
            {
                string shifted = _axis.Text(formula) + formula.Signed(-_firstCentre - bump * _spacing);
                texts[bump] = $"exp(-(({shifted})/{formula.Number(_spacing)})^2/2)";
            }

            return texts;
        }
    }

    private readonly unsafe struct Lanes(Bumps term) : ILaneTerm
    {
        public T Evaluate<T>(double* sources)
            where T : unmanaged, ILanes<T>
        {
            fixed (double* weights = term.Values)
                return term.Axes.Length == 1 ? Curve<T>(weights, sources) : Surface<T>(weights, sources);
        }

        private T Curve<T>(double* weights, double* sources)
            where T : unmanaged, ILanes<T>
        {
            term._inner.Begin(sources, out T height, out T ratio);
            T sum = default;
            for (int bump = 0, count = term.Count; bump < count; bump++)
            {
                sum = T.MultiplyAdd(T.Of(weights[bump]), height, sum);
                height *= ratio;
                ratio *= T.Of(InverseOfE);
            }

            return sum;
        }

        /// <summary>
        /// A fit steps one vector at a time, so it waits on each result. Both axes, and four rows, are therefore in flight at once.
        /// </summary>
        [SkipLocalsInit]
        private T Surface<T>(double* weights, double* sources)
            where T : unmanaged, ILanes<T>
        {
            int count = term.Count;
            Unsafe.SkipInit(out Heights<T> storage);
            T* inner = (T*)&storage;
            T* outer = inner + MostCount;
            term._inner.Begin(sources, out T innerHeight, out T innerRatio);
            term._outer.Begin(sources, out T outerHeight, out T outerRatio);
            for (int bump = 0; bump < count; bump++)
            {
                inner[bump] = innerHeight;
                outer[bump] = outerHeight;
                innerHeight *= innerRatio;
                outerHeight *= outerRatio;
                innerRatio *= T.Of(InverseOfE);
                outerRatio *= T.Of(InverseOfE);
            }

            T sum = default;
            int row = 0;
            for (; row + 4 <= count; row += 4)
            {
                double* first = weights + row * count;
                T a = default, b = default, c = default, d = default;
                for (int column = 0; column < count; column++)
                {
                    T height = inner[column];
                    a = T.MultiplyAdd(T.Of(first[column]), height, a);
                    b = T.MultiplyAdd(T.Of(first[count + column]), height, b);
                    c = T.MultiplyAdd(T.Of(first[2 * count + column]), height, c);
                    d = T.MultiplyAdd(T.Of(first[3 * count + column]), height, d);
                }

                sum += T.MultiplyAdd(a, outer[row], b * outer[row + 1]) + T.MultiplyAdd(c, outer[row + 2], d * outer[row + 3]);
            }

            for (; row < count; row++)
            {
                T along = default;
                for (int column = 0; column < count; column++)
                    along = T.MultiplyAdd(T.Of(weights[row * count + column]), inner[column], along);

                sum = T.MultiplyAdd(along, outer[row], sum);
            }

            return sum;
        }
    }

    [InlineArray(2 * MostCount)]
    private struct Heights<T>
        where T : unmanaged
    {
        private T _first;
    }
}
