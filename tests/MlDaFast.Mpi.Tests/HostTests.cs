using System.Text.RegularExpressions;

namespace MlDaFast.Mpi.Tests;

/// <summary>Living with an application's own use of MPI, and with its choice of library.</summary>
[Trait("Category", "Slow")]
public sealed class HostTests : IDisposable
{
    /// <summary>A stand-in for one rank of a library with the standard interface. It fails any call that has another's handles.</summary>
    private const string StandardLibrary = """
        #include <string.h>
        typedef long handle;
        static const handle copy = 0x7700000000;
        int MPI_Get_library_version(char *text, int *length) { *length = strlen(strcpy(text, "MPICH Version: 5.0")); return 0; }
        int MPI_Abi_get_version(int *major, int *minor) { *major = MAJOR; *minor = 0; return 0; }
        int MPI_Error_string(int code, char *text, int *length) { *length = 0; return 0; }
        int MPI_Initialized(int *flag) { return *flag = 0; }
        int MPI_Finalized(int *flag) { return *flag = 0; }
        int MPI_Init_thread(void *count, void *arguments, int wanted, int *given) { return (*given = wanted) != 2048; }
        int MPI_Finalize(void) { return 0; }
        int MPI_Comm_dup(handle world, handle *made) { *made = copy; return world != 0x101; }
        int MPI_Comm_free(handle *communicator) { return *communicator != copy; }
        int MPI_Comm_rank(handle communicator, int *rank) { *rank = 0; return communicator != copy; }
        int MPI_Comm_size(handle communicator, int *size) { *size = 1; return communicator != copy; }
        int MPI_Test(handle *request, int *done, void *status) { *done = 1; return status != NULL; }
        int MPI_Iallreduce(void *from, void *to, int count, handle type, handle operation, handle communicator)
        {
            memcpy(to, from, 8 * count);
            return type != 0x214 || operation != 0x21 || communicator != copy;
        }
        int MPI_Isend(void) { return 1; }
        int MPI_Irecv(void) { return 1; }
        int MPI_Iallgatherv(void) { return 1; }
        int MPI_Igatherv(void) { return 1; }
        """;

    private readonly DirectoryInfo _prefix = Directory.CreateTempSubdirectory("mlda-test-");

    public void Dispose() => _prefix.Delete(recursive: true);

    [SkippableFact]
    public void The_applications_pending_messages_are_left_alone() =>
        Assert.Equal(2, Regex.Count(Launcher.Mpich.Run(2, [.. Launcher.Scenarios, "pending"]).Succeeded().Out, "agreed"));

    [SkippableFact]
    public void An_error_code_ends_the_job_and_is_named()
    {
        Outcome outcome = Launcher.Mpich.Run(2, [.. Launcher.Scenarios, "error"]);

        Assert.NotEqual(0, outcome.Status);
        Assert.Contains("On rank 1 of 2: MPI_Isend failed", outcome.Error);
    }

    [SkippableTheory]
    [InlineData("CONDA_PREFIX")]
    [InlineData("HOMEBREW_PREFIX")]
    public void A_package_managers_library_is_found_and_gets_the_handles_of_its_interface(string variable)
    {
        string library = BuildStandardLibrary(major: 1);
        File.CreateSymbolicLink(Path.Combine(_prefix.FullName, "lib", "libmpi.so.12"), library);

        Outcome outcome = Launcher.Alone(["env", $"{variable}={_prefix.FullName}", .. Launcher.Scenarios, "name"]).Succeeded();

        Assert.Equal("MPICH 5.0", outcome.Out.Trim());
    }

    [SkippableFact]
    public void A_draft_of_the_standard_interface_is_refused()
    {
        string library = BuildStandardLibrary(major: 0);

        Assert.Contains("version 1", Assert.Throws<NotSupportedException>(() => new MpiLibrary(library)).Message);
    }

    private string BuildStandardLibrary(int major)
    {
        Skip.IfNot(OperatingSystem.IsLinux() && Launcher.Alone("sh", "-c", "command -v cc").Status == 0, "It needs Linux and cc.");
        string source = Path.Combine(_prefix.FullName, "standard.c");
        string library = Path.Combine(_prefix.CreateSubdirectory("lib").FullName, "libmpi_abi.so.1");
        File.WriteAllText(source, StandardLibrary);
        Launcher.Alone("cc", "-shared", "-fPIC", $"-DMAJOR={major}", source, "-o", library).Succeeded();
        return library;
    }
}
