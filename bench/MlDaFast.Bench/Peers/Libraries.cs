using System.Runtime.InteropServices;

namespace MlDaFast.Bench;

/// <summary>The native peers. MKL is an installed one if there is one, and otherwise the one that the tests use.</summary>
internal static class Libraries
{
    public static Backend Mkl { get; } =
        NativeBackends.ProbeMkl().Backend ?? NativeBackends.Mkl((string?)AppContext.GetData("MlDaFast.RealMklFile"));

    public static Backend OpenBlas { get; } = NativeBackends.OpenBlas();

    public static string MklFile { get; } = NativeBackends.ProbeMkl().File ?? (string)AppContext.GetData("MlDaFast.RealMklFile")!;

    /// <summary>Every backend, ours first.</summary>
    public static Backend[] Backends => [Backend.Simd, Mkl, OpenBlas, Backend.With(new MathNetSolver()), Backend.Reference];

    /// <summary>The backends that differ outside the dense solves.</summary>
    public static Backend[] OwnBackends => [Backend.Simd, Backend.Reference];

    private static nint MklHandle { get; } = NativeLibrary.Load(MklFile);

    public static Blas BlasOf(Backend backend) => ((NativeSolver)backend.Solver).Blas;

    public static string Label(this Backend backend) => $"`{backend.Name}`";

    public static nint MklRoutine(string name) => NativeLibrary.GetExport(MklHandle, name);

    /// <summary>Zero where this build of MKL lacks the routine.</summary>
    public static nint OptionalMklRoutine(string name) => NativeLibrary.TryGetExport(MklHandle, name, out nint address) ? address : 0;

    public static void Check(long status)
    {
        if ((int)status != 0)
            throw new InvalidOperationException($"An MKL routine returned status {(int)status}.");
    }
}
