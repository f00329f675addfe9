using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MlDaFast.Kernels;

/// <summary>An immutable matrix in compressed sparse rows (CSR), safe to share between threads. Products do not allocate.</summary>
public sealed unsafe class SparseMatrix
{
    private readonly int[] _rowStarts;
    private readonly int[] _columnIndices;
    private readonly double[] _values;
    private readonly float[] _singleValues;

    /// <summary>Copies a matrix whose row i has the entries from <c>rowStarts[i]</c> up to <c>rowStarts[i + 1]</c>.</summary>
    /// <exception cref="ArgumentException">The arrays disagree, an index is out of range, or a value is not finite.</exception>
    public SparseMatrix(int columns, ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columnIndices, ReadOnlySpan<double> values)
    {
        Rows = Require.AtLeast(rowStarts.Length - 1, 1, "The number of rows");
        Columns = Require.AtLeast(columns, 1);
        Require.Length(columnIndices.Length, values.Length, nameof(columnIndices));
        Require.Finite(values);
        if (rowStarts[0] != 0 || rowStarts[^1] != values.Length)
            Require.Fail($"rowStarts must run from 0 to the number of entries, {values.Length}.");
        for (int row = 0; row < Rows; row++)
        {
            if (rowStarts[row + 1] < rowStarts[row])
                Require.Fail($"rowStarts must not decrease, but does after row {row}.");
        }

        if (columnIndices.IndexOfAnyExceptInRange(0, columns - 1) is >= 0 and int entry)
            Require.Fail($"Entry {entry} is in column {columnIndices[entry]}, but the columns are 0 to {columns - 1}.");

        _rowStarts = Pinned(rowStarts);
        _columnIndices = Pinned(columnIndices);
        _values = Pinned(values);
        _singleValues = Pinned<float>(Array.ConvertAll(_values, value => (float)value));
        Sliced = new SlicedMatrix(columns, _rowStarts, _columnIndices, _values);
    }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>Where each row's entries start, and then where the last ends.</summary>
    public ReadOnlySpan<int> RowStarts => _rowStarts;

    /// <summary>The column of each entry.</summary>
    public ReadOnlySpan<int> ColumnIndices => _columnIndices;

    /// <summary>The value of each entry.</summary>
    public ReadOnlySpan<double> Values => _values;

    internal SlicedMatrix Sliced { get; }

    /// <summary>Valid while this matrix is kept alive.</summary>
    internal SparseRows Unchecked => new(AddressOf(_rowStarts), AddressOf(_columnIndices), AddressOf(_values));

    /// <summary>The same for kernels in single precision.</summary>
    internal SparseRows UncheckedSingles => new(AddressOf(_rowStarts), AddressOf(_columnIndices), (double*)AddressOf(_singleValues));

    /// <summary>Writes this matrix × <paramref name="vector"/>. It is fastest when neighbouring rows are equally long.</summary>
    /// <exception cref="ArgumentException">A length is wrong, or the spans overlap.</exception>
    public void Multiply(ReadOnlySpan<double> vector, Span<double> destination)
    {
        Require.Length(vector.Length, Columns, nameof(vector));
        Require.Length(destination.Length, Rows, nameof(destination));
        RequireApart(vector, destination);
        fixed (double* source = vector, result = destination)
            Sliced.Multiply(source, result);
    }

    /// <summary>Writes this matrix × each member.</summary>
    /// <exception cref="ArgumentException">A shape is wrong, or the ensembles are the same.</exception>
    public void Multiply(Ensemble members, Ensemble destination)
    {
        ArgumentNullException.ThrowIfNull(members);
        Require.Shape(members, Columns, members.Members);
        Require.Shape(destination, Rows, members.Members);
        RequireApart(members.Padded, destination.Padded);
        fixed (double* source = members, result = destination)
        {
            if (Lanes512.IsSupported)
                Multiply<Lanes512>(source, result, members.Stride);
            else
                Multiply<PortableLanes>(source, result, members.Stride);
        }
    }

    internal void Export(Snapshot snapshot)
    {
        snapshot.Add("columns", Columns);
        snapshot.Add("row_starts", Array.ConvertAll(_rowStarts, start => (double)start));
        snapshot.Add("column_indices", Array.ConvertAll(_columnIndices, column => (double)column));
        snapshot.Add("values", [.. _values]);
    }

    internal static SparseMatrix Import(Snapshot snapshot) =>
        new(snapshot.Integer("columns"), snapshot.Integers("row_starts"), snapshot.Integers("column_indices"), snapshot.Array("values"));

    private static T[] Pinned<T>(ReadOnlySpan<T> source)
    {
        T[] copy = GC.AllocateUninitializedArray<T>(source.Length, pinned: true);
        source.CopyTo(copy);
        return copy;
    }

    private static T* AddressOf<T>(T[] pinned)
        where T : unmanaged => (T*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(pinned));

    private static void RequireApart(ReadOnlySpan<double> source, ReadOnlySpan<double> destination)
    {
        if (source.Overlaps(destination))
            Require.Fail("The destination of a sparse product must not overlap its source.");
    }

    private void Multiply<T>(double* members, double* result, int stride)
        where T : unmanaged, ILanes<T>
    {
        int lane = 0;
        for (; lane + 4 * T.Count <= stride; lane += 4 * T.Count)
            Multiply<T, Four>(members + lane, result + lane, stride);
        for (; lane + 2 * T.Count <= stride; lane += 2 * T.Count)
            Multiply<T, Two>(members + lane, result + lane, stride);
        if (lane < stride)
            Multiply<T, One>(members + lane, result + lane, stride);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Multiply<T, TVectors>(double* members, double* result, nint stride)
        where T : unmanaged, ILanes<T>
        where TVectors : struct, IConstant
    {
        SparseRows rows = Unchecked;
        for (nint row = 0; row < Rows; row++)
        {
            LaneRow<T, TVectors> sum = default;
            rows.AddProduct(row, members, stride, ref sum);
            sum.Store(result + row * stride);
        }

        GC.KeepAlive(this);
    }
}
