namespace MlDaFast;

/// <summary>The outcome of looking for a native library.</summary>
public sealed class NativeProbe
{
    internal NativeProbe(string name) => Name = name;

    /// <summary>The backend's name: <c>mkl</c> or <c>openblas</c>.</summary>
    public string Name { get; }

    /// <summary>The backend, or null if the library could not be loaded.</summary>
    public Backend? Backend { get; internal init; }

    /// <summary>The file that was loaded, as it was given to the system's loader.</summary>
    public string? File { get; internal init; }

    /// <summary>The loaded library's own description of its version.</summary>
    public string? Version { get; internal init; }

    /// <summary>If nothing was loaded: the files that were tried, why each failed, and how to get the library.</summary>
    public string? Problem { get; internal init; }
}
