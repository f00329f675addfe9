using System.Runtime.Intrinsics.X86;

namespace MlDaFast.Tests;

public sealed class NativeBackendsTests
{
    [SkippableFact]
    public void The_real_libraries_name_themselves()
    {
        Assert.Contains("Math Kernel Library", Installed.Mkl.Version, StringComparison.Ordinal);
        Assert.StartsWith("OpenBLAS", Installed.OpenBlas.Version, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void The_environment_names_the_file()
    {
        string file = Installed.Mkl.File;

        Assert.Equal("mkl", WithVariable("MLDA_MKL", file, () => NativeBackends.Get("mkl")).Name);
    }

    [Theory]
    [InlineData("mkl", "MLDA_MKL")]
    [InlineData("openblas", "MLDA_OPENBLAS")]
    public void A_missing_file_is_named_and_nothing_takes_its_place(string backend, string variable)
    {
        string file = Path.Combine(AppContext.BaseDirectory, "absent.so");

        string message = Assert.Throws<DllNotFoundException>(() => WithVariable(variable, file, () => NativeBackends.Get(backend))).Message;

        Assert.Contains($"{file}: not found", message, StringComparison.Ordinal);
        Assert.Contains($"as {variable} asks", message, StringComparison.Ordinal);
        Assert.Contains("Install it", message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_file_that_is_no_library_gets_the_loaders_reason()
    {
        string file = Path.Combine(AppContext.BaseDirectory, "golden", "pipeline.json");

        NativeProbe probe = NativeBackends.ProbeMkl(file);

        Assert.Null(probe.Backend);
        Assert.Contains(OperatingSystem.IsLinux() ? "invalid ELF header" : file, probe.Problem, StringComparison.Ordinal);
    }

    [Fact]
    public void A_folder_is_called_a_folder() =>
        Assert.Contains("a folder", NativeBackends.ProbeMkl(AppContext.BaseDirectory).Problem, StringComparison.Ordinal);

    [SkippableFact]
    public void One_library_does_not_pass_for_the_other()
    {
        Assert.Contains(
            "has no MKL_Get_Version_String", NativeBackends.ProbeMkl(Installed.OpenBlas.File).Problem, StringComparison.Ordinal);
        Assert.Contains("has no openblas_get_config", NativeBackends.ProbeOpenBlas(Installed.Mkl.File).Problem, StringComparison.Ordinal);
    }

    [Fact]
    public void An_unknown_name_lists_the_known_ones() => Assert.Contains(
        "auto, simd, reference, mkl, openblas",
        Assert.Throws<ArgumentException>(() => NativeBackends.Get("cuda")).Message,
        StringComparison.Ordinal);

    [SkippableFact]
    public void Auto_keeps_our_kernels_on_wide_vectors_and_otherwise_takes_a_library()
    {
        Backend chosen = WithVariable("MLDA_MKL", Installed.Mkl.File, () => NativeBackends.Get("auto"));

        Assert.Equal(Avx2.IsSupported ? "simd" : "mkl", chosen.Name);
    }

    [SkippableFact]
    public void The_documented_calls_give_their_backends() => WithVariable("MLDA_MKL", Installed.Mkl.File, () =>
    {
        Backend mkl = NativeBackends.Mkl().WithThreads(4);
        Backend mathNet = Backend.With(new MathNetSolver());

        Assert.Equal(("mkl", 4, "mathnet"), (mkl.Name, mkl.Threads, mathNet.Name));
        return mkl;
    });

    private static Backend WithVariable(string variable, string value, Func<Backend> get)
    {
        string before = Environment.GetEnvironmentVariable(variable);
        Environment.SetEnvironmentVariable(variable, value);
        try
        {
            return get();
        }
        finally
        {
            Environment.SetEnvironmentVariable(variable, before);
        }
    }
}
