using MlDaFast.Kernels;

namespace MlDaFast.Bench;

/// <summary>A CSR matrix in MKL's inspector–executor interface, optimised for its one use where this MKL can do that.</summary>
internal sealed unsafe class MklSparseMatrix
{
    private const int NotTransposed = 10;
    private const int RowMajor = 101;
    private const int ExpectedCalls = 1_000_000;

    private static readonly Description s_general = new(Type: 20, Fill: 0, Diagonal: 0);
    private static readonly nint s_vectorProduct = Libraries.MklRoutine("mkl_sparse_d_mv");
    private static readonly nint s_matrixProduct = Libraries.MklRoutine("mkl_sparse_d_mm");

    // MKL keeps pointers into these.
    private readonly (int[] Starts, int[] Columns, double[] Values) _pinned;
    private readonly nint _handle;
    private readonly int _vectors;

    public MklSparseMatrix(SparseMatrix matrix, int vectors)
    {
        _pinned = (Pinned(matrix.RowStarts), Pinned(matrix.ColumnIndices), Pinned(matrix.Values));
        _vectors = vectors;
        fixed (nint* handle = &_handle)
        fixed (int* starts = _pinned.Starts, columns = _pinned.Columns)
        fixed (double* values = _pinned.Values)
        {
            Libraries.Check(((delegate* unmanaged<nint*, int, int, int, int*, int*,
                int*, double*, int>)Libraries.MklRoutine("mkl_sparse_d_create_csr"))(
                handle, 0, matrix.Rows, matrix.Columns, starts, starts + 1, columns, values));
        }

        if (!CanOptimise)
            return;
        Libraries.Check(vectors == 1
            ? ((delegate* unmanaged<nint, int, Description, int, int>)Libraries.MklRoutine("mkl_sparse_set_mv_hint"))(_handle,
                NotTransposed, s_general, ExpectedCalls)
            : ((delegate* unmanaged<nint, int, Description, int, int, int, int>)Libraries.MklRoutine("mkl_sparse_set_mm_hint"))(
                _handle, NotTransposed, s_general, RowMajor, vectors, ExpectedCalls));
        Libraries.Check(((delegate* unmanaged<nint, int>)Libraries.MklRoutine("mkl_sparse_optimize"))(_handle));
    }

    public static bool CanOptimise => Libraries.OptionalMklRoutine("mkl_sparse_optimize") != 0;

    public string Routine => _vectors == 1 ? "`mkl_sparse_d_mv`" : "`mkl_sparse_d_mm`";

    public void Multiply(ReadOnlySpan<double> source, Span<double> destination)
    {
        fixed (double* x = source, y = destination)
        {
            Libraries.Check(_vectors == 1
                ? ((delegate* unmanaged<int, double, nint, Description, double*, double, double*, int>)s_vectorProduct)(NotTransposed,
                    1, _handle, s_general, x, 0, y)
                : ((delegate* unmanaged<int, double, nint, Description, int, double*, int, int, double, double*, int, int>)s_matrixProduct)(
                    NotTransposed, 1, _handle, s_general, RowMajor, x, _vectors, _vectors, 0, y, _vectors));
        }
    }

    private static T[] Pinned<T>(ReadOnlySpan<T> values)
    {
        T[] copy = GC.AllocateArray<T>(values.Length, pinned: true);
        values.CopyTo(copy);
        return copy;
    }

    private readonly record struct Description(int Type, int Fill, int Diagonal);
}
