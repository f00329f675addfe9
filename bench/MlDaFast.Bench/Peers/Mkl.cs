namespace MlDaFast.Bench;

/// <summary>MKL's dense routines and tanh. Matrices are column-major, and integers are passed as in <see cref="Blas"/>.</summary>
internal static unsafe class Mkl
{
    /// <summary>VML_LA | VML_ERRMODE_IGNORE: the fastest mode that is as accurate as ours.</summary>
    private const long LowAccuracyUnchecked = 0x101;

    private static readonly nint s_tanh = Libraries.MklRoutine("vmdTanh");
    private static readonly nint s_gemm = Libraries.MklRoutine("dgemm_");
    private static readonly nint s_syevd = Libraries.MklRoutine("dsyevd_");

    // Where MKL is linked into another library, dsyrk may survive only under its internal name.
    private static readonly nint s_syrk = Libraries.OptionalMklRoutine("dsyrk_") is not 0 and var syrk
        ? syrk
        : Libraries.MklRoutine("mkl_blas_dsyrk");

    public static void Tanh(ReadOnlySpan<double> values, Span<double> destination)
    {
        fixed (double* source = values, target = destination)
            ((delegate* unmanaged<long, double*, double*, long, void>)s_tanh)(values.Length, source, target, LowAccuracyUnchecked);
    }

    /// <summary>result = left × right, of densely stored factors that <paramref name="transposes"/> marks N or T.</summary>
    public static void Multiply(ReadOnlySpan<byte> transposes, long rows, long columns,
        long depth, ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result)
    {
        long leftStride = transposes[0] == 'N' ? rows : depth;
        long rightStride = transposes[1] == 'N' ? depth : columns;
        double one = 1;
        double zero = 0;
        fixed (byte* flags = transposes)
        fixed (double* a = left, b = right, c = result)
        {
            ((delegate* unmanaged<byte*, byte*, long*, long*, long*, double*,
                double*, long*, double*, long*, double*, double*, long*, void>)s_gemm)(
                flags, flags + 1, &rows, &columns, &depth, &one, a, &leftStride, b, &rightStride, &zero, c, &rows);
        }
    }

    public static void AddSquare(long size, long depth, double* factor, double* result)
    {
        byte upper = (byte)'U';
        byte plain = (byte)'N';
        double one = 1;
        ((delegate* unmanaged<byte*, byte*, long*, long*, double*, double*, long*, double*, double*, long*, nint, nint, void>)s_syrk)(
            &upper, &plain, &size, &depth, &one, factor, &size, &one, result, &size, 1, 1);
    }

    /// <summary>Replaces a symmetric matrix by its eigenvectors.</summary>
    public static void Eigen(Span<double> matrix, Span<double> eigenvalues, Span<double> workspace, Span<long> integerWorkspace)
    {
        byte withVectors = (byte)'V';
        byte upper = (byte)'U';
        long size = eigenvalues.Length;
        long info = 0;
        long length = workspace.Length;
        long integerLength = integerWorkspace.Length;
        fixed (double* a = matrix, values = eigenvalues, work = workspace)
        fixed (long* integers = integerWorkspace)
        {
            ((delegate* unmanaged<byte*, byte*, long*, double*, long*, double*, double*, long*, long*, long*, long*, void>)s_syevd)(
                &withVectors, &upper, &size, a, &size, values, work, &length, integers, &integerLength, &info);
        }

        Libraries.Check(info);
    }
}
