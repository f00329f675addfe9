using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>Products of a readout's weights with some of a hybrid's features.</summary>
internal static unsafe class Readout
{
    /// <summary>Features taken at a time, so that they stay in the first-level cache while every output uses them.</summary>
    private const int Block = 96;

    /// <summary>outputs += weights × features, for rows of <paramref name="lanes"/> values: 1, or whole cache lines.</summary>
    public static void AddProduct(
        ReadOnlySpan<double> weights, int weightStride, ReadOnlySpan<double> features, Span<double> outputs, int lanes, bool plain)
    {
        int count = features.Length / lanes;
        int rows = outputs.Length / lanes;
        if (plain)
        {
            for (int at = 0; at < outputs.Length; at++)
            {
                for (int feature = 0; feature < count; feature++)
                    outputs[at] += weights[at / lanes * weightStride + feature] * features[feature * lanes + at % lanes];
            }

            return;
        }

        fixed (double* left = weights, right = features, result = outputs)
        {
            if (lanes > 1)
            {
                for (int first = 0; first < count; first += Block)
                {
                    MatrixProduct.Multiply(new(left + first, weightStride), right + (nint)first * lanes,
                        result, rows, Math.Min(Block, count - first), lanes, accumulate: true);
                }
            }
            else if (Lanes512.IsSupported)
            {
                AddDots<Lanes512>(left, weightStride, right, count, result, rows);
            }
            else
            {
                AddDots<PortableLanes>(left, weightStride, right, count, result, rows);
            }
        }
    }

    // Our own loop, as a library's dot product may round differently with the alignment of its arguments.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddDots<T>(double* weights, nint stride, double* features, int count, double* outputs, int rows)
        where T : unmanaged, ILanes<T>
    {
        for (int row = 0; row < rows; row++, weights += stride)
        {
            LaneRow<T, Four> sums = default;
            int at = 0;
            for (; at + 4 * T.Count <= count; at += 4 * T.Count)
            {
                sums.First = T.MultiplyAdd(T.Load(weights + at), T.Load(features + at), sums.First);
                sums.Second = T.MultiplyAdd(T.Load(weights + at + T.Count), T.Load(features + at + T.Count), sums.Second);
                sums.Third = T.MultiplyAdd(T.Load(weights + at + 2 * T.Count), T.Load(features + at + 2 * T.Count), sums.Third);
                sums.Fourth = T.MultiplyAdd(T.Load(weights + at + 3 * T.Count), T.Load(features + at + 3 * T.Count), sums.Fourth);
            }

            for (; at + T.Count <= count; at += T.Count)
                sums.First = T.MultiplyAdd(T.Load(weights + at), T.Load(features + at), sums.First);
            double sum = (sums.First + sums.Second + (sums.Third + sums.Fourth)).Sum();
            for (; at < count; at++)
                sum += weights[at] * features[at];
            outputs[row] += sum;
        }
    }
}
