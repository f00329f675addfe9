using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>
/// A sparse matrix laid out for its product with one vector. CSR rows of about three entries cost a mispredicted
/// branch each; here eight rows go side by side for as many entries as they all have, and the rest form one flat list.
/// </summary>
internal sealed unsafe class SlicedMatrix
{
    private const int SliceRows = AlignedBuffer.Line;

    private readonly int[] _sliceDepths;
    private readonly int[] _columns;
    private readonly double[] _values;
    private readonly (int Row, int Column, double Value)[] _leftovers;

    public SlicedMatrix(int[] rowStarts, int[] columnIndices, double[] values)
    {
        int rows = rowStarts.Length - 1;
        _sliceDepths = new int[rows / SliceRows];
        List<int> sliced = [];
        for (int slice = 0; slice < _sliceDepths.Length; slice++)
        {
            IEnumerable<int> sliceRows = Enumerable.Range(slice * SliceRows, SliceRows);
            _sliceDepths[slice] = sliceRows.Min(row => rowStarts[row + 1] - rowStarts[row]);
            for (int depth = 0; depth < _sliceDepths[slice]; depth++)
                sliced.AddRange(sliceRows.Select(row => rowStarts[row] + depth));
        }

        _columns = [.. sliced.Select(entry => columnIndices[entry])];
        _values = [.. sliced.Select(entry => values[entry])];

        // Ordered by depth, so that consecutive additions go to different rows and do not wait for each other.
        _leftovers =
        [
            .. from row in Enumerable.Range(0, rows)
               let first = rowStarts[row] + _sliceDepths.ElementAtOrDefault(row / SliceRows)
               from entry in Enumerable.Range(first, rowStarts[row + 1] - first)
               orderby entry - first
               select (row, columnIndices[entry], values[entry]),
        ];
    }

    public void AddProduct(double* vector, double* sums)
    {
        if (Lanes512.IsSupported)
            AddSlices<Lanes512>(vector, sums);
        else
            AddSlices<PortableLanes>(vector, sums);
        foreach ((int row, int column, double value) in _leftovers)
            sums[row] += value * vector[column];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSlices<T>(double* vector, double* sums)
        where T : unmanaged, ILanes<T>
    {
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
                    sum.Store(sums);
                }

                start = end;
            }
        }
    }
}
