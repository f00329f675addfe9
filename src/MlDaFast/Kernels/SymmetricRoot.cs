using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>
/// The ETKF's symmetric root: (I + B)^(−1/2) for a positive semi-definite B. It runs the scaled Newton–Schulz iteration
/// (Chen and Chow 2014), which is all matrix products and so vectorises, unlike an eigendecomposition.
/// It owns its workspace, so one thread may use it at a time.
/// </summary>
public sealed unsafe class SymmetricRoot
{
    private readonly int _capacity;
    private readonly AlignedBuffer _workspace;

    /// <summary>Prepares for matrices of up to <paramref name="capacity"/> rows.</summary>
    /// <exception cref="ArgumentException">The capacity is below 1.</exception>
    public SymmetricRoot(int capacity)
    {
        _capacity = Require.AtLeast(capacity, 1);
        _workspace = new AlignedBuffer(5L * capacity * AlignedBuffer.Pad(capacity));
    }

    /// <summary>Writes (I + matrix)^(−1/2). Its error is about 1e-16 times the matrix's norm.</summary>
    /// <param name="matrix">B: symmetric and positive semi-definite, row after row.</param>
    /// <param name="size">The number of rows.</param>
    /// <param name="destination">The root, row after row.</param>
    /// <exception cref="ArgumentException">A size is wrong, or the matrix is not finite.</exception>
    /// <exception cref="NumericalException">The iteration diverged, as the matrix has negative eigenvalues.</exception>
    public void InverseRoot(ReadOnlySpan<double> matrix, int size, Span<double> destination)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Require.AtLeast(size, 1), _capacity, nameof(size));
        Require.Length(matrix.Length, size * size, nameof(matrix));
        Require.Length(destination.Length, size * size, nameof(destination));
        int stride = AlignedBuffer.Pad(size);
        Span<double> padded = _workspace.Span[^(size * stride)..];
        padded.Clear();
        for (int row = 0; row < size; row++)
            matrix.Slice(row * size, size).CopyTo(padded[(row * stride)..]);
        fixed (double* entries = padded)
            InvertRootInPlace(entries, size, Require.Finite(Norm(entries, size), "The matrix's norm"));
        for (int row = 0; row < size; row++)
            padded.Slice(row * stride, size).CopyTo(destination[(row * size)..]);
        foreach (double entry in destination)
        {
            if (!(Math.Abs(entry) <= 1.001))
                throw new NumericalException("The symmetric root diverged: the matrix must be positive semi-definite.");
        }
    }

    /// <summary>The Frobenius norm of a padded matrix, which bounds its eigenvalues.</summary>
    internal static double Norm(double* matrix, int size)
    {
        PortableLanes first = default, second = default;
        for (int at = 0; at < size * AlignedBuffer.Pad(size); at += AlignedBuffer.Line)
        {
            for (int lane = 0; lane < AlignedBuffer.Line; lane += PortableLanes.Count)
            {
                PortableLanes entries = PortableLanes.Load(matrix + at + lane);
                (first, second) = (second, PortableLanes.MultiplyAdd(entries, entries, first));
            }
        }

        return Math.Sqrt((first + second).Sum());
    }

    /// <summary>Replaces a padded B by (I + B)^(−1/2), given a finite bound on its eigenvalues.</summary>
    internal void InvertRootInPlace(double* matrix, int size, double bound)
    {
        int stride = AlignedBuffer.Pad(size);
        int area = size * stride;
        fixed (double* workspace = _workspace)
        {
            // root → (I + B)^(1/2) and inverse → its inverse, both for I + B scaled into (0, 1].
            double* root = workspace;
            double* inverse = root + area;
            double* step = inverse + area;
            double* spare = step + area;
            double top = 1 + bound;
            double lowest = 1 / Math.Sqrt(top);
            Rows.ScalePlusDiagonal(matrix, size, 1 / top, 1 / top, root);
            for (bool first = true; ; first = false)
            {
                // The singular values lie in [lowest, 1], so the best scaling and the last iteration are known beforehand.
                double scale = Math.Sqrt(3 / (1 + lowest + lowest * lowest));
                double linear = 1.5 * scale;
                double cubic = -0.5 * scale * scale * scale;
                bool last = 1 - lowest < 1e-8;
                lowest *= linear + cubic * lowest * lowest;
                if (first)
                {
                    Rows.ScalePlusDiagonal(root, size, cubic, linear, inverse);
                }
                else
                {
                    MatrixProduct.Multiply(new(inverse, stride), root, step, size, size, stride);
                    Rows.ScalePlusDiagonal(step, size, cubic, linear, step);
                    MatrixProduct.Multiply(new(step, stride), inverse, spare, size, size, stride);
                    Swap(ref inverse, ref spare);
                }

                if (last)
                    break;
                MatrixProduct.Multiply(new(root, stride), first ? inverse : step, spare, size, size, stride);
                Swap(ref root, ref spare);
            }

            Rows.ScalePlusDiagonal(inverse, size, 1 / Math.Sqrt(top), 0, matrix);
        }
    }

    /// <summary>
    /// Replaces <paramref name="right"/> by matrix⁻¹ × right, spoiling the matrix.
    /// It does not pivot, so the matrix must be positive definite.
    /// </summary>
    internal static void Divide(double* matrix, double* right, int size)
    {
        if (Lanes512.IsSupported)
            Divide<Lanes512>(matrix, right, size);
        else
            Divide<PortableLanes>(matrix, right, size);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Divide<T>(double* matrix, double* right, int size)
        where T : unmanaged, ILanes<T>
    {
        int stride = AlignedBuffer.Pad(size);
        for (int pivot = 0; pivot < size; pivot++)
        {
            double* pivotRow = matrix + pivot * stride;
            double* pivotRight = right + pivot * stride;
            double reciprocal = 1 / pivotRow[pivot];
            int first = pivot & -T.Count;
            for (int row = 0; row < size; row++)
            {
                if (row == pivot)
                    continue;
                T factor = T.Of(-matrix[row * stride + pivot] * reciprocal);
                Rows.AddScaled(pivotRow + first, factor, matrix + row * stride + first, stride - first);
                Rows.AddScaled(pivotRight, factor, right + row * stride, stride);
            }
        }

        for (int row = 0; row < size; row++)
        {
            T reciprocal = T.Of(1 / matrix[row * (stride + 1)]);
            for (double* at = right + row * stride; at < right + (row + 1) * stride; at += T.Count)
                (reciprocal * T.Load(at)).Store(at);
        }
    }

    private static void Swap(ref double* first, ref double* second)
    {
        double* held = first;
        first = second;
        second = held;
    }
}
