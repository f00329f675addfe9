namespace MlDaFast.Files;

/// <summary>The memory that arrays may take.</summary>
internal static class MemoryBudget
{
    private const double Gigabyte = 1 << 30;

    public static long Bytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>A clause that gives the amount and whose limit it is: in a container that is .NET's, and not the machine's.</summary>
    public static string Describe()
    {
        string amount = FormattableString.Invariant($"{Bytes / Gigabyte:N1} GB");
        return GC.GetConfigurationVariables().GetValueOrDefault("GCHeapHardLimit") is long and > 0
            ? $".NET lets this process use {amount} (in a container 75% of its limit, unless DOTNET_GCHeapHardLimit is set)"
            : $"this machine has {amount}";
    }
}
