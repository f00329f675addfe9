using System.Runtime.InteropServices;

namespace MlDaFast;

/// <summary>Where a native library is looked for, and what to tell a user who lacks it.</summary>
internal sealed record LibrarySearch(string Name, string Title, string Variable, string[] FileNames, string?[] Folders, string Advice, Func<nint, Blas> Bind)
{
    public static LibrarySearch Mkl => new(
        "mkl",
        "Intel MKL",
        "MLDA_MKL",
        ForThisSystem(linux: ["libmkl_rt.so.2", "libmkl_rt.so"], windows: ["mkl_rt.2.dll", "mkl_rt.dll"], mac: ["libmkl_rt.2.dylib", "libmkl_rt.dylib"]),
        [
            Under("MKLROOT", OperatingSystem.IsWindows() ? "bin" : "lib"),
            Under("MKLROOT", OperatingSystem.IsWindows() ? "redist/intel64" : "lib/intel64"),
            .. PythonFolders,
            OperatingSystem.IsWindows() ? Under("ProgramFiles(x86)", "Intel/oneAPI/mkl/latest/bin") : "/opt/intel/oneapi/mkl/latest/lib",
        ],
        "Install it with Intel oneAPI, 'conda install mkl' or 'pip install mkl' (x86-64 only)",
        handle => new MklBlas(handle));

    public static LibrarySearch OpenBlas => new(
        "openblas",
        "OpenBLAS",
        "MLDA_OPENBLAS",
        ForThisSystem(linux: ["libopenblas.so.0", "libopenblas.so"], windows: ["libopenblas.dll", "openblas.dll"], mac: ["libopenblas.0.dylib", "libopenblas.dylib"]),
        [.. PythonFolders, .. ForThisSystem(linux: [], windows: [], mac: ["/opt/homebrew/opt/openblas/lib", "/usr/local/opt/openblas/lib"])],
        "Install it with 'apt install libopenblas0-pthread', 'brew install openblas' or 'conda install openblas'",
        OpenBlasLibrary.Of);

    private static string?[] PythonFolders
    {
        get
        {
            string folder = OperatingSystem.IsWindows() ? "Library/bin" : "lib";
            return [Under("CONDA_PREFIX", folder), Under("VIRTUAL_ENV", folder)];
        }
    }

    public NativeProbe Probe(string? file)
    {
        // A file that the user named is the only one tried: quietly loading another would hide the mistake.
        string? named = file ?? Environment.GetEnvironmentVariable(Variable);
        var failures = new List<string>();
        foreach (string candidate in string.IsNullOrEmpty(named) ? UsualFiles() : [named])
        {
            if (TryBind(candidate, out string reason) is { } blas)
                return new NativeProbe(Name) { Backend = Backend.With(new NativeSolver(Name, blas)), File = candidate, Version = blas.Version };
            failures.Add($"  {candidate}: {reason}");
        }

        string source = file is null && !string.IsNullOrEmpty(named) ? $", as {Variable} asks" : "";
        string[] lines = [$"{Title} could not be loaded. Tried{source}:", .. failures, $"{Advice}, or set {Variable} to the path of its {FileNames[0]}."];
        return new NativeProbe(Name) { Problem = string.Join(Environment.NewLine, lines) };
    }

    private static string[] ForThisSystem(string[] linux, string[] windows, string[] mac) =>
        OperatingSystem.IsWindows() ? windows : OperatingSystem.IsMacOS() ? mac : linux;

    private static string? Under(string variable, string folder) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } root ? Path.GetFullPath(Path.Combine(root, folder)) : null;

    /// <summary>Beside the application, then wherever the system's loader looks, then where installers put it.</summary>
    private IEnumerable<string> UsualFiles() =>
        new[] { AppContext.BaseDirectory, "" }.Concat(Folders.OfType<string>()).SelectMany(folder => FileNames.Select(name => Path.Combine(folder, name)));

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
