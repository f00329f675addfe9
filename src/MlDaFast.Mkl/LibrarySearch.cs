using System.Runtime.InteropServices;
using static MlDaFast.InstallFolders;

namespace MlDaFast;

/// <summary>Where a native library is looked for, and what to tell a user who lacks it.</summary>
/// <param name="Name">The backend's name.</param>
/// <param name="Title">The library's name in messages.</param>
/// <param name="Variable">The environment variable that names its file.</param>
/// <param name="FileNames">The names that it is known to have, the newest first.</param>
/// <param name="Pattern">What the names of its later versions will match.</param>
/// <param name="Folders">Where installers put it.</param>
/// <param name="Advice">How to get it.</param>
/// <param name="Bind">Finds the routines in a loaded library.</param>
internal sealed record LibrarySearch(
    string Name, string Title, string Variable, string[] FileNames, string Pattern, string?[] Folders, string Advice, Func<nint, Blas> Bind)
{
    public static LibrarySearch Mkl => new(
        "mkl",
        "Intel MKL",
        "MLDA_MKL",
        ForThisSystem<string[]>(
            linux: ["libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so"],
            windows: ["mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.dll"],
            mac: ["libmkl_rt.2.dylib", "libmkl_rt.dylib"]),
        ForThisSystem(linux: "libmkl_rt.so.*", windows: "mkl_rt.*.dll", mac: "libmkl_rt.*.dylib"),
        [
            Under("MKLROOT", OperatingSystem.IsWindows() ? "bin" : "lib"),
            Under("MKLROOT", OperatingSystem.IsWindows() ? "redist/intel64" : "lib/intel64"),
            .. OfPackageManagers(),
            OperatingSystem.IsWindows() ? Under("ProgramFiles(x86)", "Intel/oneAPI/mkl/latest/bin") : "/opt/intel/oneapi/mkl/latest/lib",
        ],
        "Install it with Intel oneAPI, 'conda install mkl' or 'pip install mkl' (x86-64 only)",
        handle => new MklBlas(handle));

    public static LibrarySearch OpenBlas => new(
        "openblas",
        "OpenBLAS",
        "MLDA_OPENBLAS",
        ForThisSystem<string[]>(
            linux: ["libopenblas.so.0", "libopenblas.so"],
            windows: ["libopenblas.dll", "openblas.dll"],
            mac: ["libopenblas.0.dylib", "libopenblas.dylib"]),
        ForThisSystem(linux: "libopenblas.so.*", windows: "libopenblas.*.dll", mac: "libopenblas.*.dylib"),
        [.. OfPackageManagers(formula: "openblas")],
        "Install it with 'apt install libopenblas0-pthread', 'brew install openblas' or 'conda install openblas'",
        OpenBlasLibrary.Of);

    public NativeProbe Probe(string? file)
    {
        // A file that the user named is the only one tried: quietly loading another would hide the mistake.
        string? named = file ?? Environment.GetEnvironmentVariable(Variable);
        var failures = new List<string>();
        foreach (string candidate in string.IsNullOrEmpty(named) ? UsualFiles() : [named])
        {
            if (TryBind(candidate, out string reason) is { } blas)
            {
                Backend backend = Backend.With(new NativeSolver(Name, blas));
                return new NativeProbe(Name) { Backend = backend, File = candidate, Version = blas.Version };
            }

            failures.Add($"  {candidate}: {reason}");
        }

        string source = file is null && !string.IsNullOrEmpty(named) ? $", as {Variable} asks" : "";
        string[] lines =
        [
            $"{Title} could not be loaded. Tried{source}:", .. failures, $"{Advice}, or set {Variable} to the path of its {FileNames[0]}.",
        ];
        return new NativeProbe(Name) { Problem = string.Join(Environment.NewLine, lines) };
    }

    private static T ForThisSystem<T>(T linux, T windows, T mac) =>
        OperatingSystem.IsWindows() ? windows : OperatingSystem.IsMacOS() ? mac : linux;

    /// <summary>Beside the application, then wherever the system's loader looks, then where installers put it.</summary>
    private IEnumerable<string> UsualFiles() =>
        FilesIn(AppContext.BaseDirectory).Concat(FileNames).Concat(Folders.OfType<string>().SelectMany(FilesIn));

    /// <summary>Every version in a folder. If there is none, the pattern stands for them in the list of files tried.</summary>
    private IEnumerable<string> FilesIn(string folder)
    {
        string[] versions = Directory.Exists(folder) ? Directory.GetFiles(folder, Pattern, new EnumerationOptions()) : [];
        IEnumerable<string> known = FileNames.Select(name => Path.Combine(folder, name)).Where(File.Exists);
        return known.Union(versions.OrderDescending(StringComparer.Ordinal)).DefaultIfEmpty(Path.Combine(folder, Pattern));
    }

    private Blas? TryBind(string file, out string reason)
    {
        reason = "not found";

        // The loader would not look for a bare name in the working folder, where a user who names a file there expects it to.
        string path = !FileNames.Contains(file) && File.Exists(file) ? Path.GetFullPath(file) : file;
        try
        {
            // Only the throwing call says why a file that exists will not load.
            if (Path.IsPathRooted(path) && File.Exists(path))
                return Bind(NativeLibrary.Load(path));
            if (Directory.Exists(path))
                reason = "a folder, not the library's file";
            else if (NativeLibrary.TryLoad(path, out nint handle))
                return Bind(handle);
        }
        catch (Exception exception) when (exception is DllNotFoundException or BadImageFormatException or EntryPointNotFoundException)
        {
            // The runtime puts the loader's own words last, after general advice.
            reason = exception.Message.Trim().Split('\n')[^1];
        }

        return null;
    }
}
