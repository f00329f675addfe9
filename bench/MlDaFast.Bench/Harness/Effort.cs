namespace MlDaFast.Bench;

/// <summary>A quick run only shows that every section works: it has few rows and no repeats, and leaves the page alone.</summary>
internal static class Effort
{
    public const string QuickFlag = "--quick";

    public static bool IsQuick { get; } = Environment.GetCommandLineArgs().Contains(QuickFlag);

    public static int Of(int full, int quick) => IsQuick ? quick : full;
}
