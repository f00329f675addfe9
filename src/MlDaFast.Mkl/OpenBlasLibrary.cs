using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace MlDaFast;

/// <summary>
/// OpenBLAS, whose thread count belongs to the process: the first caller in sets it to 1, and the last one out restores it.
/// </summary>
internal sealed unsafe class OpenBlasLibrary : Blas
{
    private static readonly ConcurrentDictionary<nint, OpenBlasLibrary> s_loaded = new();

    // Not a Lock, which allocates the first time that a thread waits for it.
    private readonly object _lock = new();
    private readonly delegate* unmanaged<int> _getThreads;
    private readonly delegate* unmanaged<int, void> _setThreads;
    private readonly delegate* unmanaged<int> _getOpenMpThreads;
    private readonly delegate* unmanaged<int, void> _setOpenMpThreads;
    private int _callers;
    private int _applicationThreads;

    private OpenBlasLibrary(nint handle)
        : base(handle)
    {
        Version = Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)Export("openblas_get_config"))())!.Trim();
        _getThreads = (delegate* unmanaged<int>)Export("openblas_get_num_threads");
        _setThreads = (delegate* unmanaged<int, void>)Export("openblas_set_num_threads");

        // Only an OpenMP build depends on a library that has these.
        if (NativeLibrary.TryGetExport(handle, "omp_get_max_threads", out nint getOpenMpThreads))
        {
            _getOpenMpThreads = (delegate* unmanaged<int>)getOpenMpThreads;
            _setOpenMpThreads = (delegate* unmanaged<int, void>)Export("omp_set_num_threads");
        }
    }

    public override string Version { get; }

    /// <summary>One object for each loaded library, so that all of its callers are counted together.</summary>
    public static OpenBlasLibrary Of(nint handle) => s_loaded.GetOrAdd(handle, static loaded => new OpenBlasLibrary(loaded));

    /// <returns>The calling thread's OpenMP count, which setting OpenBLAS's overwrites.</returns>
    protected override int EnterSerial()
    {
        int openMpThreads = _getOpenMpThreads is null ? 0 : _getOpenMpThreads();
        lock (_lock)
        {
            if (_callers++ == 0)
                _applicationThreads = _getThreads();

            // Set by every caller, because an OpenMP build keeps the count for each thread.
            _setThreads(1);
        }

        return openMpThreads;
    }

    protected override void LeaveSerial(int previous)
    {
        lock (_lock)
        {
            if (--_callers == 0)
                _setThreads(_applicationThreads);
        }

        if (_setOpenMpThreads is not null)
            _setOpenMpThreads(previous);
    }
}
