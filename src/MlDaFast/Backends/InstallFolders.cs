namespace MlDaFast;

/// <summary>Where package managers put native libraries, out of sight of the system's loader.</summary>
internal static class InstallFolders
{
    /// <summary>The library folders of conda, pip and Homebrew, the active environments first. They need not exist.</summary>
    /// <param name="formula">A Homebrew formula that keeps its library in a folder of its own.</param>
    public static IEnumerable<string> OfPackageManagers(string? formula = null)
    {
        string libraries = OperatingSystem.IsWindows() ? "Library/bin" : "lib";
        List<string?> folders = [Under("CONDA_PREFIX", libraries), Under("VIRTUAL_ENV", libraries)];
        if (!OperatingSystem.IsWindows())
        {
            string homebrew = Under("HOMEBREW_PREFIX", "") ?? (OperatingSystem.IsMacOS() ? "/opt/homebrew" : "/home/linuxbrew/.linuxbrew");
            folders.Add(Under("HOME", ".local/lib"));
            foreach (string prefix in (string[])[homebrew, "/usr/local"])
                folders.Add(Path.Combine(prefix, "lib"));

            if (formula is not null)
                folders.AddRange(Path.Combine(homebrew, "opt", formula, "lib"), Path.Combine("/usr/local/opt", formula, "lib"));
        }

        return folders.OfType<string>().Distinct();
    }

    /// <summary>A folder within the one that an environment variable names; null if that is not set.</summary>
    public static string? Under(string variable, string folder) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } root ? Path.GetFullPath(Path.Combine(root, folder)) : null;
}
