using System.Globalization;

namespace MlDaFast;

/// <summary>Finds the MPI library that belongs to the launcher, since another would run every process as a job of its own.</summary>
internal static class MpiSearch
{
    public const string Variable = "MLDA_MPI";

    private static readonly string[] s_openMpiFiles = ["libmpi.so.40", "libmpi.40.dylib"];
    private static readonly string[] s_mpichFiles = ["libmpi.so.12", "libmpich.so.12", "libmpi.12.dylib", "impi.dll", "msmpi.dll"];
    private static readonly string[] s_standardFiles = ["libmpi_abi.so.1", "libmpi_abi.so.0", "libmpi_abi.dylib"];

    /// <summary>The number of processes that the launcher says it started, or 1.</summary>
    public static int LaunchedRanks => Number("OMPI_COMM_WORLD_SIZE") ?? Number("PMI_SIZE") ?? Number("SLURM_STEP_NUM_TASKS") ?? 1;

    /// <summary>Whether the launcher started no process before this one on its node. That is known even if MPI cannot start.</summary>
    public static bool IsFirstOnNode =>
        (Number("OMPI_COMM_WORLD_LOCAL_RANK") ?? Number("MPI_LOCALRANKID") ?? Number("SLURM_LOCALID") ?? 0) == 0;

    /// <exception cref="DllNotFoundException">No usable library was found.</exception>
    public static MpiLibrary Load()
    {
        List<string> failures = [];
        foreach (string file in Candidates())
        {
            try
            {
                return new MpiLibrary(file);
            }
            catch (Exception exception) when (exception
                is DllNotFoundException or BadImageFormatException or EntryPointNotFoundException or NotSupportedException)
            {
                // The runtime puts the loader's own words last, after general advice.
                failures.Add($"  {file}: {exception.Message.Trim().Split('\n')[^1]}");
            }
        }

        string advice = $"Load your cluster's MPI module, install MPICH or Open MPI, or set {Variable} to the path of its library.";
        throw new DllNotFoundException(string.Join('\n', ["MPI could not be loaded. Tried:", .. failures, advice]));
    }

    /// <summary>Each name that suits the launcher, wherever the system's loader looks and then where package managers put it.</summary>
    private static IEnumerable<string> Candidates()
    {
        // A file that the user named is the only one tried: quietly loading another would hide the mistake.
        if (Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } named)
            return [File.Exists(named) ? Path.GetFullPath(named) : named];

        string[] names =
            Number("OMPI_COMM_WORLD_SIZE") is not null ? s_openMpiFiles
            : Number("PMIX_RANK") is not null ? [.. s_openMpiFiles, .. s_mpichFiles]
            : [.. s_mpichFiles, .. s_openMpiFiles];
        string[] folders = [.. InstallFolders.OfPackageManagers()];
        return names.Concat(s_standardFiles)
            .SelectMany(name => folders.Select(folder => Path.Combine(folder, name)).Where(File.Exists).Prepend(name));
    }

    private static int? Number(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), CultureInfo.InvariantCulture, out int value) ? value : null;
}
