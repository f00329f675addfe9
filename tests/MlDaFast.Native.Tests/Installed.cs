// Some tests set environment variables, and some read a library's process-wide thread count.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace MlDaFast.Tests;

/// <summary>The real libraries. A missing one skips its tests, unless .ci/run has installed it and requires it.</summary>
internal static class Installed
{
    public static NativeProbe Mkl =>
        Needed(NativeBackends.ProbeMkl(AppContext.GetData("MlDaFast.RealMklFile") is string file && File.Exists(file) ? file : null));

    public static NativeProbe OpenBlas => Needed(NativeBackends.ProbeOpenBlas());

    public static Backend Backend(string name) => name switch
    {
        "mkl" => Mkl.Backend,
        "openblas" => OpenBlas.Backend,
        _ => MlDaFast.Backend.With(new MathNetSolver()),
    };

    private static NativeProbe Needed(NativeProbe probe)
    {
        Skip.If(probe.Backend is null && Environment.GetEnvironmentVariable("MLDA_REQUIRE_NATIVE") != "1", probe.Problem);
        Assert.True(probe.Backend is not null, probe.Problem);
        return probe;
    }
}
