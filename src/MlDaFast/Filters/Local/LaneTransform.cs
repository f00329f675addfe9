using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// <see cref="EnsembleTransform"/> with an analysis in each lane. The lanes see the same readings, under their own
/// tapers. A local analysis updates few variables, so its weights are never formed, only applied.
/// </summary>
/// <remarks>
/// With S the tapered, whitened anomalies times √(ρ/(E−1)), and d the innovations likewise, a variable's anomalies x become
/// √ρ (I + SᵀS)^(−1/2) x, and its mean moves by xᵀ (I + SᵀS)⁻¹ Sᵀd. With fewer readings than members, the same
/// is done through SSᵀ: x becomes √ρ (x − Sᵀ g(SSᵀ) Sx), where g(λ) = (1 − (1 + λ)^(−1/2)) / λ.
/// </remarks>
internal sealed unsafe class LaneTransform<T>(LocalReadings readings, int mostReadings)
    where T : unmanaged, ILanes<T>
{
    /// <summary>A vector of larger matrices overflows the second-level cache.</summary>
    private const int LargestSize = 96;

    private readonly int _members = readings.Members;
    private readonly int _stride = AlignedBuffer.Pad(readings.Members);
    private readonly LaneRoot<T> _root = new(Math.Min(Math.Min(readings.Members, mostReadings), LargestSize));
    private readonly AlignedBuffer _vectors = new((mostReadings + 1L + AlignedBuffer.Pad(readings.Members)) * T.Count);
    private readonly nint[] _rowOffsets = new nint[mostReadings];
    private int _count;
    private double _rootInflation;

    private bool InReadingSpace => _count < _members;

    /// <summary>Prepares the analyses; false if they are too large or too ill-conditioned for this kernel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryCompute(int* slots, T* tapers, int count, double inflation)
    {
        _count = count;
        _rootInflation = Math.Sqrt(inflation);
        int size = Math.Min(count, _members);
        if (size > LargestSize)
            return false;

        fixed (double* anomalies = readings.Anomalies, vectors = _vectors, matrix = _root.Matrix)
        fixed (nint* offsets = _rowOffsets)
        {
            T* scales = (T*)vectors;
            T* right = scales + count;
            T share = T.Of(inflation / (_members - 1));
            ReadOnlySpan<double> innovations = readings.Innovations;
            new Span<T>(right, size).Clear();
            for (int i = 0; i < count; i++)
            {
                offsets[i] = (nint)slots[i] * _stride;
                scales[i] = InReadingSpace ? T.Sqrt(share * tapers[i]) : share * tapers[i];
                T innovation = scales[i] * T.Of(innovations[slots[i]]);
                if (InReadingSpace)
                    right[i] = innovation;
                else
                    AddScaled(anomalies + offsets[i], innovation, right, size);
            }

            if (InReadingSpace)
                ReadingProducts(anomalies, offsets, scales, (T*)matrix);
            else
                MemberProducts(anomalies, offsets, scales, (T*)matrix);
            return _root.TryFactor(size, right, InReadingSpace);
        }
    }

    /// <summary>Replaces one variable's background, a vector for each member, by its analysis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(T* values)
    {
        int members = _members;
        T mean = default;
        T rootInflation = T.Of(_rootInflation);
        for (int member = 0; member < members; member++)
            mean += values[member];
        mean /= T.Of(members);
        for (int member = 0; member < members; member++)
            values[member] -= mean;
        mean += InReadingSpace ? ApplyThroughReadings(values) : _root.Apply(values);
        for (int member = 0; member < members; member++)
            values[member] = T.MultiplyAdd(rootInflation, values[member], mean);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(double* row, T scale, T* target, nint length)
    {
        for (nint i = 0; i < length; i++)
            target[i] = T.MultiplyAdd(T.Of(row[i]), scale, target[i]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T ApplyThroughReadings(T* values)
    {
        nint members = _members;
        nint count = _count;
        fixed (double* anomalies = readings.Anomalies, vectors = _vectors)
        fixed (nint* offsets = _rowOffsets)
        {
            T* scales = (T*)vectors;
            T* projected = scales + count;
            for (nint i = 0; i < count; i += 2)
            {
                // Two rows at a time hide the sums' latency. An odd last row is done twice.
                nint other = Math.Min(i + 1, count - 1);
                double* row = anomalies + offsets[i];
                double* otherRow = anomalies + offsets[other];
                T sum = default, otherSum = default;
                for (nint member = 0; member < members; member++)
                {
                    sum = T.MultiplyAdd(T.Of(row[member]), values[member], sum);
                    otherSum = T.MultiplyAdd(T.Of(otherRow[member]), values[member], otherSum);
                }

                projected[i] = scales[i] * sum;
                projected[other] = scales[other] * otherSum;
            }

            T shift = _root.Apply(projected);
            for (nint i = 0; i < count; i++)
                AddScaled(anomalies + offsets[i], -(scales[i] * projected[i]), values, members);
            return shift;
        }
    }

    /// <summary>The lower triangle of SSᵀ. The lanes differ only in their scales, so they share each dot product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadingProducts(double* anomalies, nint* offsets, T* scales, T* matrix)
    {
        for (nint i = 0, stride = _stride; i < _count; i++, matrix += _root.RowStride)
        {
            for (nint j = 0; j <= i; j++)
            {
                T products = default;
                double* right = anomalies + offsets[j];
                for (double* left = anomalies + offsets[i], end = left + stride; left < end; left += T.Count, right += T.Count)
                    products = T.MultiplyAdd(T.Load(left), T.Load(right), products);
                matrix[j] = scales[i] * scales[j] * T.Of(products.Sum());
            }
        }
    }

    /// <summary>The lower triangle of SᵀS in tiles of four by four, which may reach into the padding.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void MemberProducts(double* anomalies, nint* offsets, T* scales, T* matrix)
    {
        nint count = _count;
        nint rowStride = _root.RowStride;
        for (nint row = 0; row < _members; row += 4)
        {
            for (nint column = 0; column <= row; column += 4)
            {
                LaneRow<T, Four> sum0 = default;
                LaneRow<T, Four> sum1 = default;
                LaneRow<T, Four> sum2 = default;
                LaneRow<T, Four> sum3 = default;
                LaneRow<T, Four> factors;
                for (nint i = 0; i < count; i++)
                {
                    double* left = anomalies + offsets[i] + row;
                    double* right = anomalies + offsets[i] + column;
                    T scale = scales[i];
                    factors.First = scale * T.Of(right[0]);
                    factors.Second = scale * T.Of(right[1]);
                    factors.Third = scale * T.Of(right[2]);
                    factors.Fourth = scale * T.Of(right[3]);
                    sum0.AddProduct(T.Of(left[0]), factors);
                    sum1.AddProduct(T.Of(left[1]), factors);
                    sum2.AddProduct(T.Of(left[2]), factors);
                    sum3.AddProduct(T.Of(left[3]), factors);
                }

                T* tile = matrix + row * rowStride + column;
                sum0.Store((double*)tile);
                sum1.Store((double*)(tile + rowStride));
                sum2.Store((double*)(tile + 2 * rowStride));
                sum3.Store((double*)(tile + 3 * rowStride));
            }
        }
    }
}
