using System.Runtime.InteropServices;
using unsafe Gemm = delegate* unmanaged<
    byte*, byte*, long*, long*, long*, double*, double*, long*, double*, long*, double*, double*, long*, nint, nint, void>;
using unsafe Syrk = delegate* unmanaged<
    byte*, byte*, long*, long*, double*, double*, long*, double*, double*, long*, nint, nint, void>;

namespace MlDaFast;

/// <summary>
/// The routines we need of a loaded library, under the Fortran names that MKL and OpenBLAS share. Matrices are column-major.
/// Integers go by reference as 64 bits, which a little-endian library reads rightly whether its own are 32 or 64 bits wide.
/// The trailing arguments are the lengths of the character ones, which routines compiled from Fortran expect.
/// </summary>
internal abstract unsafe class Blas
{
    private readonly nint _handle;
    private readonly Gemm _gemm;
    private readonly Syrk _syrk;
    private readonly delegate* unmanaged<byte*, long*, double*, long*, long*, nint, void> _potrf;
    private readonly delegate* unmanaged<byte*, long*, long*, double*, long*, double*, long*, long*, nint, void> _potrs;

    /// <exception cref="EntryPointNotFoundException">The library lacks a routine.</exception>
    protected Blas(nint handle)
    {
        _handle = handle;
        _gemm = (Gemm)Export("dgemm_");
        _potrf = (delegate* unmanaged<byte*, long*, double*, long*, long*, nint, void>)Export("dpotrf_");
        _potrs = (delegate* unmanaged<byte*, long*, long*, double*, long*, double*, long*, long*, nint, void>)Export("dpotrs_");

        // A library that links MKL statically keeps only the routines that it uses.
        if (NativeLibrary.TryGetExport(handle, "dsyrk_", out nint syrk))
            _syrk = (Syrk)syrk;
    }

    public abstract string Version { get; }

    public bool HasSyrk => _syrk != null;

    /// <summary>Keeps the library on the calling thread until the scope is disposed.</summary>
    public SerialScope Serial() => new(this, EnterSerial());

    /// <summary>result += left × rightᵀ, with one stride for all three.</summary>
    public void AddProduct(long rows, long columns, long depth, double* left, double* right, double* result, long stride)
    {
        byte plain = (byte)'N';
        byte transposed = (byte)'T';
        double one = 1;
        _gemm(&plain, &transposed, &rows, &columns, &depth, &one, left, &stride, right, &stride, &one, result, &stride, 1, 1);
    }

    /// <summary>result += factor × factorᵀ, in the upper triangle. It needs <see cref="HasSyrk"/>.</summary>
    public void AddSquare(long size, long depth, double* factor, double* result, long stride)
    {
        byte upper = (byte)'U';
        byte plain = (byte)'N';
        double one = 1;
        _syrk(&upper, &plain, &size, &depth, &one, factor, &stride, &one, result, &stride, 1, 1);
    }

    public bool TryFactorUpper(long size, double* matrix)
    {
        byte upper = (byte)'U';
        long info = 0;
        _potrf(&upper, &size, matrix, &size, &info, 1);
        return info == 0;
    }

    public void SolveUpper(long size, double* factor, long count, double* columns)
    {
        byte upper = (byte)'U';
        long info = 0;
        _potrs(&upper, &size, &count, factor, &size, columns, &size, &info, 1);
    }

    /// <exception cref="EntryPointNotFoundException">The library lacks the routine.</exception>
    public nint Export(string name) => NativeLibrary.TryGetExport(_handle, name, out nint address)
        ? address
        : throw new EntryPointNotFoundException($"it loads, but has no {name}");

    /// <returns>What <see cref="LeaveSerial"/> needs to undo it.</returns>
    protected abstract int EnterSerial();

    protected abstract void LeaveSerial(int previous);

    public readonly struct SerialScope(Blas blas, int previous) : IDisposable
    {
        public void Dispose() => blas.LeaveSerial(previous);
    }
}
