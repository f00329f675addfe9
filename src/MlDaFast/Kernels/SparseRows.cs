using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>The arrays of a <see cref="SparseMatrix"/> as a kernel reads them, with no bounds to check.</summary>
internal readonly unsafe struct SparseRows(int* starts, int* columns, double* values)
{
    /// <summary>Adds one row's product with some adjacent vectors of members.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProduct<T, TVectors>(nint row, double* members, nint stride, ref LaneRow<T, TVectors> sum)
        where T : unmanaged, IProductLanes<T>
        where TVectors : struct, IConstant
    {
        for (nint entry = starts[row], end = starts[row + 1]; entry < end; entry++)
        {
            LaneRow<T, TVectors> source = default;
            source.Load(members + columns[entry] * stride);
            sum.AddProduct(T.Repeat(values, entry), source);
        }
    }
}
