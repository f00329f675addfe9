using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>Operations on the rows of ensembles and small matrices, whose strides are whole cache lines.</summary>
internal static unsafe class Rows
{
    /// <summary>
    /// Writes each row's mean, and scale × its deviations from that, with zeros in the spare lanes. It works in place too.
    /// </summary>
    public static void Centre(double* rows, int count, int members, double scale, double* means, double* anomalies)
    {
        if (Lanes512.IsSupported)
            Centre<Lanes512>(rows, count, members, scale, means, anomalies);
        else
            Centre<PortableLanes>(rows, count, members, scale, means, anomalies);
    }

    /// <summary>Writes each variable's mean over the members and, unless that span is empty, its sample variance.</summary>
    public static void Moments(Ensemble ensemble, Span<double> means, Span<double> variances = default)
    {
        fixed (double* rows = ensemble)
        {
            if (Lanes512.IsSupported)
                Moments<Lanes512>(rows, ensemble.Variables, ensemble.Members, means, variances);
            else
                Moments<PortableLanes>(rows, ensemble.Variables, ensemble.Members, means, variances);
        }
    }

    /// <summary>result = scale × rows + the row's offset. It works in place too.</summary>
    public static void ScaleAndShift(double* rows, int count, int stride, double scale, double* offsets, double* result)
    {
        if (Lanes512.IsSupported)
            ScaleAndShift<Lanes512>(rows, count, stride, scale, offsets, result);
        else
            ScaleAndShift<PortableLanes>(rows, count, stride, scale, offsets, result);
    }

    /// <summary>Multiplies each row's deviations from its mean by <paramref name="factor"/>.</summary>
    public static void ScaleSpread(Ensemble ensemble, int firstVariable, int count, double factor)
    {
        fixed (double* rows = ensemble)
        {
            double mean;
            for (double* row = rows + (nint)firstVariable * ensemble.Stride; count > 0; count--, row += ensemble.Stride)
            {
                Centre(row, 1, ensemble.Members, factor, &mean, row);
                ScaleAndShift(row, 1, ensemble.Stride, 1, &mean, row);
            }
        }
    }

    /// <summary>result = scale × matrix + diagonal × I, for a square matrix. It works in place too.</summary>
    public static void ScalePlusDiagonal(double* matrix, int size, double scale, double diagonal, double* result)
    {
        if (Lanes512.IsSupported)
            ScalePlusDiagonal<Lanes512>(matrix, size, scale, diagonal, result);
        else
            ScalePlusDiagonal<PortableLanes>(matrix, size, scale, diagonal, result);
    }

    /// <summary>target += scale × source, over whole cache lines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled<T>(double* source, T scale, double* target, int length)
        where T : unmanaged, ILanes<T>
    {
        for (int at = 0; at < length; at += T.Count)
            T.MultiplyAdd(scale, T.Load(source + at), T.Load(target + at)).Store(target + at);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Mean<T>(double* row, int members)
        where T : unmanaged, ILanes<T>
    {
        int last = (members - 1) & -T.Count;
        T sum = T.Load(row + last) & T.FirstLanes(members - last);
        for (int lane = 0; lane < last; lane += T.Count)
            sum += T.Load(row + lane);
        return sum.Sum() / members;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Centre<T>(double* rows, int count, int members, double scale, double* means, double* anomalies)
        where T : unmanaged, ILanes<T>
    {
        int stride = AlignedBuffer.Pad(members);
        int last = (members - 1) & -T.Count;
        T factor = T.Of(scale);
        T lastMask = T.FirstLanes(members - last);
        for (int row = 0; row < count; row++, rows += stride, anomalies += stride)
        {
            T mean = T.Of(means[row] = Mean<T>(rows, members));
            for (int lane = 0; lane < last; lane += T.Count)
                ((T.Load(rows + lane) - mean) * factor).Store(anomalies + lane);
            (((T.Load(rows + last) - mean) * factor) & lastMask).Store(anomalies + last);
            for (int lane = last + T.Count; lane < stride; lane += T.Count)
                default(T).Store(anomalies + lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Moments<T>(double* rows, int count, int members, Span<double> means, Span<double> variances)
        where T : unmanaged, ILanes<T>
    {
        int stride = AlignedBuffer.Pad(members);
        int last = (members - 1) & -T.Count;
        T lastMask = T.FirstLanes(members - last);
        double share = 1.0 / Math.Max(members - 1, 1);
        for (int row = 0; row < count; row++, rows += stride)
        {
            T mean = T.Of(means[row] = Mean<T>(rows, members));
            if (variances.IsEmpty)
                continue;
            T deviation = (T.Load(rows + last) - mean) & lastMask;
            T squares = deviation * deviation;
            for (int lane = 0; lane < last; lane += T.Count)
            {
                deviation = T.Load(rows + lane) - mean;
                squares = T.MultiplyAdd(deviation, deviation, squares);
            }

            variances[row] = squares.Sum() * share;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ScaleAndShift<T>(double* rows, int count, int stride, double scale, double* offsets, double* result)
        where T : unmanaged, ILanes<T>
    {
        T factor = T.Of(scale);
        for (int row = 0; row < count; row++, rows += stride, result += stride)
        {
            T offset = T.Of(offsets[row]);
            for (int lane = 0; lane < stride; lane += T.Count)
                T.MultiplyAdd(factor, T.Load(rows + lane), offset).Store(result + lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ScalePlusDiagonal<T>(double* matrix, int size, double scale, double diagonal, double* result)
        where T : unmanaged, ILanes<T>
    {
        int stride = AlignedBuffer.Pad(size);
        T factor = T.Of(scale);
        for (int at = 0; at < size * stride; at += T.Count)
            (factor * T.Load(matrix + at)).Store(result + at);
        for (int i = 0; i < size; i++)
            result[i * (stride + 1)] += diagonal;
    }
}
