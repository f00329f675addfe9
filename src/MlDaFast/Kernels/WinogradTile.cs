using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MlDaFast.Kernels;

/// <summary>
/// A tile of AᵀA for processors whose adders would idle beside their multipliers. Winograd (1968) takes two products with one
/// multiplication: x₀y₀ + x₁y₁ = (x₀ + y₁)(x₁ + y₀) − x₀x₁ − y₀y₁, where the last two terms each belong to one column alone.
/// Two rows of every three go that way, which keeps both kinds of unit full: three products for two multiply-adds.
/// </summary>
internal readonly unsafe struct WinogradTile(Strips<Lanes512> strips) : ITile
{
    private const int Lanes = 8;
    private const int Group = 3 * Lanes;

    /// <summary>How far ahead the left strip is fetched, as its first tile finds it in the last-level cache.</summary>
    private const int Ahead = 8 * Group;

    /// <summary>
    /// Zen 5 has two full-width adders of its own. Where additions share the multipliers' ports, this tile is the slower one.
    /// </summary>
    public static bool IsFaster { get; } = Lanes512.IsSupported && IsAmdOfFamily(atLeast: 0x1A);

    public static int Rows => Lanes;

    public static int Columns => 2 * Lanes;

    public int Depth => strips.Depth;

    /// <summary>
    /// Readies a packed strip. Adding a small column to a large one would round it away, so each is scaled, exactly, until its
    /// magnitudes sum to about <paramref name="total"/>. After the strip go each column's surplus, the sum of x₀x₁, and its scale.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Balance(double* strip, int depth, double total = 1)
    {
        const double SmallestNormal = 2.2250738585072014e-308;
        double* end = strip + depth * Lanes;
        double* at = strip;
        Lanes512 size = default, surplus = default;
        for (; at + Group <= end; at += Group)
            size += Lanes512.Abs(Lanes512.Load(at)) + Lanes512.Abs(Lanes512.Load(at + Lanes)) + Lanes512.Abs(Lanes512.Load(at + 2 * Lanes));
        for (; at < end; at += Lanes)
            size += Lanes512.Abs(Lanes512.Load(at));

        // Infinity's bits are the exponent's mask. A column of zeros gets a scale of zero, so its products are exact.
        Lanes512 scale = (size / Lanes512.Of(total)) & Lanes512.Of(double.PositiveInfinity);
        Lanes512 factor = Lanes512.Of(1) / Lanes512.AtLeast(scale, Lanes512.Of(SmallestNormal));
        for (at = strip; at + Group <= end; at += Group)
        {
            Lanes512 first = factor * Lanes512.Load(at);
            Lanes512 second = factor * Lanes512.Load(at + Lanes);
            surplus = Lanes512.MultiplyAdd(first, second, surplus);
            first.Store(at);
            second.Store(at + Lanes);
            (factor * Lanes512.Load(at + 2 * Lanes)).Store(at + 2 * Lanes);
        }

        for (; at < end; at += Lanes)
            (factor * Lanes512.Load(at)).Store(at);
        surplus.Store(end);
        scale.Store(end + Lanes);
    }

    /// <summary>Writes the surplus of each column of unpacked rows, which are whole cache lines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Surplus(double* rows, int depth, nint width, double* surplus)
    {
        for (nint lane = 0; lane < width; lane += Lanes)
        {
            Lanes512 sum = default, other = default;
            double* at = rows + lane;
            for (int groups = depth / 3; groups > 0; groups--, at += 3 * width)
                (sum, other) = (other, Lanes512.MultiplyAdd(Lanes512.Load(at), Lanes512.Load(at + width), sum));
            (sum + other).Store(surplus + lane);
        }
    }

    /// <summary>Adds the product of a balanced strip's transpose and any right factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(double* left, int depth, in Factor right, int columns, double* target, nint targetStride)
    {
        if (columns > Lanes)
            Add<Two>(left, depth, right, target, targetStride);
        else
            Add<One>(left, depth, right, target, targetStride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, int column, int columns, double* target, nint targetStride)
    {
        Prefetch.Block(target, targetStride, Rows, Columns);
        double* right = strips.At(column);
        Add(strips.At(row), Depth, new(right, right + Depth * Lanes, Lanes, strips.Stride), columns, target, targetStride);
    }

    private static bool IsAmdOfFamily(int atLeast)
    {
        const int Auth = 0x68747541;
        int signature = X86Base.CpuId(1, 0).Eax;
        return X86Base.CpuId(0, 0).Ebx == Auth && ((signature >> 8) & 0xF) + ((signature >> 20) & 0xFF) >= atLeast;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void Add<TVectors>(double* left, int depth, in Factor factor, double* target, nint targetStride)
        where TVectors : struct, IConstant
    {
        nint step = factor.Step;
        nint next = factor.Next;
        double* right = factor.Start;
        double* end = left + depth * Lanes;
        Row<TVectors> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        Row<TVectors> sum4 = default, sum5 = default, sum6 = default, sum7 = default;
        for (double* last = end - Group; left <= last; left += Group, right += 3 * step)
        {
            Prefetch.Line(left + Ahead);
            Prefetch.Line(left + Ahead + Lanes);
            Prefetch.Line(left + Ahead + 2 * Lanes);
            Row<TVectors> first = default, second = default, third = default;
            first.Load(right, next);
            second.Load(right + step, next);
            third.Load(right + 2 * step, next);
            sum0.AddThree(left, 0, first, second, third);
            sum1.AddThree(left, 1, first, second, third);
            sum2.AddThree(left, 2, first, second, third);
            sum3.AddThree(left, 3, first, second, third);
            sum4.AddThree(left, 4, first, second, third);
            sum5.AddThree(left, 5, first, second, third);
            sum6.AddThree(left, 6, first, second, third);
            sum7.AddThree(left, 7, first, second, third);
        }

        for (; left < end; left += Lanes, right += step)
        {
            Row<TVectors> row = default;
            row.Load(right, next);
            sum0.AddOne(left, 0, row);
            sum1.AddOne(left, 1, row);
            sum2.AddOne(left, 2, row);
            sum3.AddOne(left, 3, row);
            sum4.AddOne(left, 4, row);
            sum5.AddOne(left, 5, row);
            sum6.AddOne(left, 6, row);
            sum7.AddOne(left, 7, row);
        }

        Row<TVectors> surplus = default, scale = default;
        surplus.Load(factor.Ending, next);
        scale.Load(factor.Ending + step, next);
        sum0.AddTo(target, left, 0, surplus, scale);
        sum1.AddTo(target + targetStride, left, 1, surplus, scale);
        sum2.AddTo(target + 2 * targetStride, left, 2, surplus, scale);
        sum3.AddTo(target + 3 * targetStride, left, 3, surplus, scale);
        sum4.AddTo(target + 4 * targetStride, left, 4, surplus, scale);
        sum5.AddTo(target + 5 * targetStride, left, 5, surplus, scale);
        sum6.AddTo(target + 6 * targetStride, left, 6, surplus, scale);
        sum7.AddTo(target + 7 * targetStride, left, 7, surplus, scale);
    }

    /// <summary>
    /// A tile's right factor: its first row, its rows of surplus and scale, and the distances from row to row and from vector to vector.
    /// </summary>
    public readonly struct Factor(double* start, double* ending, nint step, nint next)
    {
        public readonly double* Start = start;
        public readonly double* Ending = ending;
        public readonly nint Step = step;
        public readonly nint Next = next;
    }

    /// <summary>
    /// One or two vectors: a row of the right factor, or of the sums. They are bare vectors,
    /// as <see cref="Lanes512"/> would give the compiler more locals than it will keep in registers.
    /// </summary>
    private struct Row<TVectors>
        where TVectors : struct, IConstant
    {
        private Vector512<double> _near;
        private Vector512<double> _far;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Load(double* source, nint next)
        {
            _near = Vector512.Load(source);
            if (TVectors.Value > 1)
                _far = Vector512.Load(source + next);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddThree(double* left, int lane, in Row<TVectors> first, in Row<TVectors> second, in Row<TVectors> third)
        {
            Vector512<double> leftFirst = Vector512.Create(left[lane]);
            Vector512<double> leftSecond = Vector512.Create(left[lane + Lanes]);
            _near = Vector512.MultiplyAddEstimate(leftFirst + second._near, leftSecond + first._near, _near);
            if (TVectors.Value > 1)
                _far = Vector512.MultiplyAddEstimate(leftFirst + second._far, leftSecond + first._far, _far);
            AddOne(left, lane + 2 * Lanes, third);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddOne(double* left, int at, in Row<TVectors> right)
        {
            Vector512<double> factor = Vector512.Create(left[at]);
            _near = Vector512.MultiplyAddEstimate(factor, right._near, _near);
            if (TVectors.Value > 1)
                _far = Vector512.MultiplyAddEstimate(factor, right._far, _far);
        }

        /// <summary>Takes off both columns' surplus, and gives back their scales.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void AddTo(double* target, double* leftEnd, int lane, in Row<TVectors> surplus, in Row<TVectors> scale)
        {
            Vector512<double> leftSurplus = Vector512.Create(leftEnd[lane]);
            Vector512<double> leftScale = Vector512.Create(leftEnd[lane + Lanes]);
            Vector512.MultiplyAddEstimate((_near - (leftSurplus + surplus._near)) * leftScale, scale._near, Vector512.Load(target))
                .Store(target);
            if (TVectors.Value > 1)
            {
                target += Lanes;
                Vector512.MultiplyAddEstimate((_far - (leftSurplus + surplus._far)) * leftScale, scale._far, Vector512.Load(target))
                    .Store(target);
            }
        }
    }
}
