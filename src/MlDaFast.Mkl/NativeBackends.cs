using System.Numerics;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Backends whose Gram update and Cholesky solve run in Intel MKL or OpenBLAS. Every other kernel is <see cref="Backend.Simd"/>'s.
/// </summary>
public static class NativeBackends
{
    /// <summary>The names that <see cref="Get"/> takes.</summary>
    public static IReadOnlyList<string> Names { get; } = ["auto", "simd", "reference", "mkl", "openblas"];

    /// <summary>The backend on Intel MKL.</summary>
    /// <param name="file">The library's file; by default the one that <c>MLDA_MKL</c> names, or else one searched for.</param>
    /// <exception cref="DllNotFoundException">MKL could not be loaded. The message says what was tried, and how to get it.</exception>
    public static Backend Mkl(string? file = null) => Required(ProbeMkl(file));

    /// <summary>The backend on OpenBLAS.</summary>
    /// <param name="file">The library's file; by default the one that <c>MLDA_OPENBLAS</c> names, or else one searched for.</param>
    /// <exception cref="DllNotFoundException">OpenBLAS could not be loaded. The message says what was tried, and how to get it.</exception>
    public static Backend OpenBlas(string? file = null) => Required(ProbeOpenBlas(file));

    /// <summary>Looks for MKL as <see cref="Mkl"/> does, and reports the outcome instead of throwing.</summary>
    public static NativeProbe ProbeMkl(string? file = null) => LibrarySearch.Mkl.Probe(file);

    /// <summary>Looks for OpenBLAS as <see cref="OpenBlas"/> does, and reports the outcome instead of throwing.</summary>
    public static NativeProbe ProbeOpenBlas(string? file = null) => LibrarySearch.OpenBlas.Probe(file);

    /// <summary>
    /// The fastest backend present. With AVX2 or AVX-512 that is <see cref="Backend.Simd"/>, which is then near the processor's
    /// peak and has nothing to load; on narrower vectors it is MKL or OpenBLAS if one is found.
    /// </summary>
    /// <remarks>The choice is a rule and not a timing, so that a seeded run repeats exactly on one machine.</remarks>
    public static Backend Fastest() => Lanes512.IsSupported || Vector<double>.Count >= 4
        ? Backend.Simd
        : ProbeMkl().Backend ?? ProbeOpenBlas().Backend ?? Backend.Simd;

    /// <summary>The backend with one of the <see cref="Names"/>, of which <c>auto</c> is <see cref="Fastest"/>.</summary>
    /// <exception cref="ArgumentException">The name is unknown.</exception>
    /// <exception cref="DllNotFoundException">The named library could not be loaded; no other is put in its place.</exception>
    public static Backend Get(string name) => name switch
    {
        "auto" => Fastest(),
        "simd" => Backend.Simd,
        "reference" => Backend.Reference,
        "mkl" => Mkl(),
        "openblas" => OpenBlas(),
        _ => throw new ArgumentException($"There is no backend named '{name}'. Choose one of {string.Join(", ", Names)}."),
    };

    private static Backend Required(NativeProbe probe) => probe.Backend ?? throw new DllNotFoundException(probe.Problem);
}
