using System.Runtime.InteropServices;

namespace MlDaFast.Tests;

public sealed unsafe class SearchAndThreadsTests
{
    private const string OpenMpBuild = "/usr/lib/x86_64-linux-gnu/openblas-openmp/libopenblas.so.0";

    [SkippableTheory]
    [InlineData("libmkl_rt.so.3")]
    [InlineData("libmkl_rt.so.17")]
    public void Any_version_of_MKL_is_found_in_a_Python_environment(string name)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "These are Linux's names.");
        string library = Installed.Mkl.File;
        Skip.If(NativeBackends.ProbeMkl().Backend is not null, "An installed MKL would be found first.");
        DirectoryInfo environment = Directory.CreateTempSubdirectory("mlda-test-");
        string link = File.CreateSymbolicLink(Path.Combine(environment.CreateSubdirectory("lib").FullName, name), library).FullName;
        string before = Environment.GetEnvironmentVariable("VIRTUAL_ENV");
        Environment.SetEnvironmentVariable("VIRTUAL_ENV", environment.FullName);
        try
        {
            Assert.Equal(link, NativeBackends.ProbeMkl().File);
        }
        finally
        {
            Environment.SetEnvironmentVariable("VIRTUAL_ENV", before);
            environment.Delete(recursive: true);
        }
    }

    [SkippableFact]
    public void Each_caller_of_an_OpenMP_build_gets_its_own_thread_count_back()
    {
        // The usual build is loaded first, or the loader would give this one to later tests under its name.
        _ = Installed.OpenBlas;
        Skip.IfNot(File.Exists(OpenMpBuild), "Debian's libopenblas0-openmp is not installed.");
        nint library = NativeLibrary.Load(OpenMpBuild);
        var getThreads = (delegate* unmanaged<int>)NativeLibrary.GetExport(library, "omp_get_max_threads");
        var setThreads = (delegate* unmanaged<int, void>)NativeLibrary.GetExport(library, "omp_set_num_threads");
        Blas blas = OpenBlasLibrary.Of(library);
        List<int> counts = [];

        void Call(int threads, Action meanwhile)
        {
            setThreads(threads);
            using (blas.Serial())
            {
                counts.Add(getThreads());
                meanwhile();
            }

            counts.Add(getThreads());
        }

        Call(5, () =>
        {
            var other = new Thread(() => Call(3, () => { }));
            other.Start();
            other.Join();
        });

        Assert.Equal([1, 1, 3, 5], counts);
    }
}
