using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MlDaFast.Kernels;

/// <summary>What a kernel does to each vector of sums before it stores them.</summary>
internal interface IActivation
{
    static abstract T Of<T>(T sum)
        where T : unmanaged, ILanes<T>;
}

internal readonly struct NoActivation : IActivation
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Of<T>(T sum)
        where T : unmanaged, ILanes<T> => sum;
}

internal readonly struct TanhActivation : IActivation
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Of<T>(T sum)
        where T : unmanaged, ILanes<T> => VectorMath.Tanh(sum);
}

/// <summary>
/// A sparse matrix laid out for its product with one vector. CSR rows of about three entries cost a mispredicted
/// branch each; here eight rows go side by side for as many entries as they all have, and the rest form one flat list.
/// </summary>
internal sealed unsafe class SlicedMatrix
{
    private const int SliceRows = AlignedBuffer.Line;

    /// <summary>A vector this short fits two registers, where one permutation does a whole gather.</summary>
    private const int MostPermutedColumns = 16;

    private readonly int _rows;
    private readonly int _columnCount;
    private readonly int[] _sliceDepths;
    private readonly int[] _columns;
    private readonly AlignedBuffer _values;
    private readonly (int Row, int Column, double Value)[] _leftovers;

    public SlicedMatrix(int columns, int[] rowStarts, int[] columnIndices, double[] values)
    {
        _rows = rowStarts.Length - 1;
        _columnCount = columns;
        _sliceDepths = new int[_rows / SliceRows];
        List<int> sliced = [];
        for (int slice = 0; slice < _sliceDepths.Length; slice++)
        {
            IEnumerable<int> sliceRows = Enumerable.Range(slice * SliceRows, SliceRows);
            _sliceDepths[slice] = sliceRows.Min(row => rowStarts[row + 1] - rowStarts[row]);
            for (int depth = 0; depth < _sliceDepths[slice]; depth++)
                sliced.AddRange(sliceRows.Select(row => rowStarts[row] + depth));
        }

        _columns = new int[sliced.Count];
        _values = new(sliced.Count);
        for (int at = 0; at < sliced.Count; at++)
        {
            _columns[at] = columnIndices[sliced[at]];
            _values.Span[at] = values[sliced[at]];
        }

        // Ordered by depth, so that consecutive additions go to different rows and do not wait for each other.
        _leftovers =
        [
            .. from row in Enumerable.Range(0, _rows)
               let first = rowStarts[row] + _sliceDepths.ElementAtOrDefault(row / SliceRows)
               from entry in Enumerable.Range(first, rowStarts[row + 1] - first)
               orderby entry - first
               select (row, columnIndices[entry], values[entry]),
        ];
    }

    /// <summary>sums = this × vector.</summary>
    public void Multiply(double* vector, double* sums)
    {
        if (!Lanes512.IsSupported || _columnCount > MostPermutedColumns)
        {
            new Span<double>(sums, _rows).Clear();
            AddProduct<NoActivation>(vector, sums);
            return;
        }

        MultiplyByPermuting(vector, sums);
        new Span<double>(sums, _rows)[(_sliceDepths.Length * SliceRows)..].Clear();
        AddLeftovers(vector, sums);
    }

    /// <summary>
    /// sums = activation(sums + this × vector). The gathers are all loads, so the activation's arithmetic runs in their shadow.
    /// </summary>
    public void AddProduct<TActivation>(double* vector, double* sums)
        where TActivation : struct, IActivation
    {
        AddLeftovers(vector, sums);
        if (Lanes512.IsSupported)
            AddSlices<Lanes512, TActivation>(vector, sums);
        else
            AddSlices<PortableLanes, TActivation>(vector, sums);
    }

    private void AddLeftovers(double* vector, double* sums)
    {
        foreach ((int row, int column, double value) in _leftovers)
            sums[row] += value * vector[column];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplyByPermuting(double* vector, double* sums)
    {
        Vector512<double> low = Avx512F.MaskLoad(vector, FirstLanes(_columnCount), default);
        Vector512<double> high = Avx512F.MaskLoad(vector + SliceRows, FirstLanes(_columnCount - SliceRows), default);
        fixed (int* columns = _columns)
        fixed (double* values = _values)
        {
            nint entry = 0;
            foreach (int depth in _sliceDepths)
            {
                Vector512<double> sum = default;
                for (nint end = entry + depth * SliceRows; entry < end; entry += SliceRows)
                {
                    Vector512<long> indices = Avx512F.ConvertToVector512Int64(Vector256.Load(columns + entry));
                    sum = Avx512F.FusedMultiplyAdd(Vector512.Load(values + entry), Avx512F.PermuteVar8x64x2(low, indices, high), sum);
                }

                sum.Store(sums);
                sums += SliceRows;
            }
        }

        static Vector512<double> FirstLanes(int count) => Vector512.LessThan(Vector512<double>.Indices, Vector512.Create<double>(count));
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void AddSlices<T, TActivation>(double* vector, double* sums)
        where T : unmanaged, ILanes<T>
        where TActivation : struct, IActivation
    {
        double* last = sums + _rows;
        fixed (int* columns = _columns)
        fixed (double* values = _values)
        {
            nint start = 0;
            foreach (int depth in _sliceDepths)
            {
                nint end = start + depth * SliceRows;
                for (int lane = 0; lane < SliceRows; lane += T.Count, sums += T.Count)
                {
                    T sum = T.Load(sums);
                    for (nint entry = start + lane; entry < end; entry += SliceRows)
                        sum = T.MultiplyAdd(T.Load(values + entry), T.Gather(vector, columns + entry), sum);
                    TActivation.Of(sum).Store(sums);
                }

                start = end;
            }
        }

        for (; sums < last; sums++)
        {
            T result = TActivation.Of(T.Of(*sums));
            *sums = *(double*)&result;
        }
    }
}
