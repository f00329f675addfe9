using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Applies (I + B)^(−1/2) to vectors, with a positive semi-definite B in each lane. Reflections make B tridiagonal, and the
/// root is then a short sum of shifted inverses (<see cref="RootQuadrature"/>). Nothing iterates, so the lanes stay in step.
/// </summary>
internal sealed unsafe class LaneRoot<T>
    where T : unmanaged, ILanes<T>
{
    private const MethodImplOptions Kernel = MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization;

    /// <summary>A row this small is nothing beside the identity, and reflecting it could underflow.</summary>
    private const double NegligibleSquares = 1e-60;

    private readonly AlignedBuffer _vectors;
    private RootQuadrature _quadrature = RootQuadrature.Covering(1)!;
    private double[] _weights = [];
    private nint _size;

    public LaneRoot(int capacity)
    {
        // An odd stride spreads a column over the cache's sets.
        int tiled = (capacity + 3) & -4;
        RowStride = tiled + 1;
        Matrix = new AlignedBuffer((long)tiled * RowStride * T.Count);
        _vectors = new AlignedBuffer((Workspace.Vectors + RootQuadrature.MostTerms + 1L) * capacity * T.Count);
    }

    /// <summary>Where the caller writes B's lower triangle, with room for whole tiles of four.</summary>
    public AlignedBuffer Matrix { get; }

    public nint RowStride { get; }

    /// <summary>Prepares <see cref="Apply"/>, spoiling the matrix; false if its norm is too large for an accurate result.</summary>
    /// <param name="size">The number of rows.</param>
    /// <param name="right">A vector b, which is spoilt too.</param>
    /// <param name="complement">Whether to apply B⁻¹ (I − (I + B)^(−1/2)) in place of the root.</param>
    [MethodImpl(Kernel)]
    public bool TryFactor(int size, T* right, bool complement)
    {
        _size = size;
        fixed (double* matrix = Matrix, vectors = _vectors)
        {
            var work = new Workspace((T*)vectors, size);
            Tridiagonalise((T*)matrix, work);
            if (RootQuadrature.Covering(1 + EigenvalueBound(work)) is not { } quadrature)
                return false;
            _quadrature = quadrature;
            _weights = complement ? quadrature.ComplementWeights : quadrature.Weights;

            // The pivots of every shifted matrix, the plain I + B last. Shifts are innermost, so that their divisions overlap.
            double[] shifts = quadrature.Shifts;
            for (nint i = 0; i < size; i++)
            {
                T diagonal = work.Diagonal[i];
                T coupling = -(work.Below[i] * work.Below[i]);
                T* pivot = work.InversePivots + i;
                for (int term = 0; term <= shifts.Length; term++, pivot += size)
                {
                    T shifted = diagonal + T.Of(term < shifts.Length ? shifts[term] : 1);
                    *pivot = T.Of(1) / (i == 0 ? shifted : T.MultiplyAdd(coupling, pivot[-1], shifted));
                }
            }

            Reflect((T*)matrix, work, right, size - 1, -1);
            new Span<T>(work.Solution, size).Clear();
            AddInverse(work, shifts.Length, 1, right, work.Solution);
            return true;
        }
    }

    /// <summary>Multiplies x by the root, in place, and returns xᵀ (I + B)⁻¹ b for the x that was given.</summary>
    [MethodImpl(Kernel)]
    public T Apply(T* x)
    {
        nint size = _size;
        fixed (double* matrix = Matrix, vectors = _vectors)
        {
            var work = new Workspace((T*)vectors, size);
            Reflect((T*)matrix, work, x, size - 1, -1);
            T product = Dot(x, work.Solution, size);
            for (nint i = 0; i < size; i++)
            {
                work.Copy[i] = x[i];
                x[i] = default;
            }

            for (int term = 0; term < _quadrature.Shifts.Length; term++)
                AddInverse(work, term, _weights[term], work.Copy, x);
            Reflect((T*)matrix, work, x, 2, 1);
            return product;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Dot(T* left, T* right, nint length)
    {
        T even = default, odd = default;
        nint i = 0;
        for (; i + 1 < length; i += 2)
        {
            even = T.MultiplyAdd(left[i], right[i], even);
            odd = T.MultiplyAdd(left[i + 1], right[i + 1], odd);
        }

        return (i < length ? T.MultiplyAdd(left[i], right[i], even) : even) + odd;
    }

    /// <summary>Householder's reduction from the last row up. Each row is left holding its reflection's vector.</summary>
    [MethodImpl(Kernel)]
    private void Tridiagonalise(T* matrix, Workspace work)
    {
        nint stride = RowStride;
        T* q = work.Scratch;
        for (nint n = _size - 1; n >= 2; n--)
        {
            T* v = matrix + n * stride;
            T squares = Dot(v, v, n);
            T norm = T.Sqrt(squares);
            T last = v[n - 1];
            T below = T.Select(T.LessThan(last, default), norm, -norm);
            T scale = (T.Of(1) / T.MultiplyAdd(norm, T.Abs(last), squares)) & T.LessThan(T.Of(NegligibleSquares), squares);
            work.Diagonal[n] = v[n];
            work.Below[n] = below;
            work.Scales[n] = scale;
            v[n - 1] = last - below;

            MultiplySymmetric(matrix, stride, v, q, n);
            T along = T.Of(0.5) * scale * Dot(v, q, n);
            for (nint i = 0; i < n; i++)
                q[i] = scale * (along * v[i] - q[i]);
            AddSymmetric(matrix, stride, v, q, n);
        }

        work.Diagonal[0] = matrix[0];
        work.Below[0] = default;
        if (_size > 1)
        {
            work.Diagonal[1] = matrix[stride + 1];
            work.Below[1] = matrix[stride];
        }
    }

    /// <summary>product = matrix × v, from the lower triangle. Rows go in pairs, which share their loads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MultiplySymmetric(T* matrix, nint stride, T* v, T* product, nint size)
    {
        product[0] = matrix[0] * v[0];
        for (nint i = size & 1; i < size; i += 2)
        {
            T* upper = matrix + i * stride;
            T* lower = upper + stride;
            T first = v[i];
            T second = v[i + 1];
            T upperSum = T.MultiplyAdd(upper[i], first, lower[i] * second);
            T lowerSum = T.MultiplyAdd(lower[i], first, lower[i + 1] * second);
            for (nint j = 0; j < i; j++)
            {
                T above = upper[j];
                T under = lower[j];
                T factor = v[j];
                upperSum = T.MultiplyAdd(above, factor, upperSum);
                lowerSum = T.MultiplyAdd(under, factor, lowerSum);
                product[j] = T.MultiplyAdd(above, first, T.MultiplyAdd(under, second, product[j]));
            }

            product[i] = upperSum;
            product[i + 1] = lowerSum;
        }
    }

    /// <summary>matrix += vqᵀ + qvᵀ, on the lower triangle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddSymmetric(T* matrix, nint stride, T* v, T* q, nint size)
    {
        if ((size & 1) == 1)
            matrix[0] = T.MultiplyAdd(v[0] + v[0], q[0], matrix[0]);
        for (nint i = size & 1; i < size; i += 2)
        {
            T* upper = matrix + i * stride;
            T* lower = upper + stride;
            T upperV = v[i];
            T upperQ = q[i];
            T lowerV = v[i + 1];
            T lowerQ = q[i + 1];
            for (nint j = 0; j <= i; j++)
            {
                T columnV = v[j];
                T columnQ = q[j];
                upper[j] = T.MultiplyAdd(upperV, columnQ, T.MultiplyAdd(upperQ, columnV, upper[j]));
                lower[j] = T.MultiplyAdd(lowerV, columnQ, T.MultiplyAdd(lowerQ, columnV, lower[j]));
            }

            lower[i + 1] = T.MultiplyAdd(lowerV + lowerV, lowerQ, lower[i + 1]);
        }
    }

    /// <summary>Gershgorin's bound over all lanes; NaN if any entry is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double EigenvalueBound(Workspace work)
    {
        T bounds = default, total = default, above = default;
        for (nint i = _size - 1; i >= 0; above = T.Abs(work.Below[i--]))
        {
            T row = work.Diagonal[i] + T.Abs(work.Below[i]) + above;
            bounds = T.AtLeast(bounds, row);
            total = total + row;
        }

        work.Scratch[0] = bounds;
        double bound = 0 * total.Sum();
        for (int lane = 0; lane < T.Count; lane++)
            bound = Math.Max(bound, ((double*)work.Scratch)[lane]);
        return bound;
    }

    /// <summary>Applies the reflections in one order to enter the tridiagonal basis, and in the other to leave it.</summary>
    [MethodImpl(Kernel)]
    private void Reflect(T* matrix, Workspace work, T* x, nint first, nint direction)
    {
        for (nint n = first; n >= 2 && n < _size; n += direction)
        {
            T* v = matrix + n * RowStride;
            T along = -work.Scales[n] * Dot(v, x, n);
            for (nint i = 0; i < n; i++)
                x[i] = T.MultiplyAdd(along, v[i], x[i]);
        }
    }

    /// <summary>sum += weight × (the tridiagonal matrix under one term's shift)⁻¹ × right.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddInverse(Workspace work, int term, double weight, T* right, T* sum)
    {
        nint size = _size;
        T* pivots = work.InversePivots + term * size;
        T* below = work.Below;
        T* eliminated = work.Scratch;
        T carried = eliminated[0] = right[0];
        T scale = T.Of(weight);
        for (nint i = 1; i < size; i++)
            eliminated[i] = carried = T.MultiplyAdd(-below[i] * pivots[i - 1], carried, right[i]);

        T coupling = default;
        for (nint i = size - 1; i >= 0; coupling = -below[i--])
        {
            carried = T.MultiplyAdd(coupling * pivots[i], carried, eliminated[i] * pivots[i]);
            sum[i] = T.MultiplyAdd(scale, carried, sum[i]);
        }
    }

    private readonly struct Workspace(T* first, nint size)
    {
        public const int Vectors = 6;

        public T* Diagonal => first;

        /// <summary>Entry i couples rows i and i − 1.</summary>
        public T* Below => first + size;

        /// <summary>Each reflection is I − scale × vvᵀ.</summary>
        public T* Scales => first + 2 * size;

        /// <summary>(I + B)⁻¹ b in the tridiagonal basis.</summary>
        public T* Solution => first + 3 * size;

        public T* Copy => first + 4 * size;

        public T* Scratch => first + 5 * size;

        public T* InversePivots => first + Vectors * size;
    }
}
