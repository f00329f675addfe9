namespace MlDaFast.Kernels;

/// <summary>
/// A large field's workspaces are few and huge, so the collector may not run between one filter's end and the next one's first row.
/// The process would then hold both.
/// </summary>
internal static class LargeHeap
{
    /// <summary>From an ensemble of this many values on, a row of a filter takes longer than a collection.</summary>
    private const long LeastValues = 1 << 22;

    /// <summary>Returns dead workspaces to the system, if the ensembles are large enough for that to matter.</summary>
    public static void Release(int variables, int members)
    {
        if ((long)variables * members >= LeastValues)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }
}
