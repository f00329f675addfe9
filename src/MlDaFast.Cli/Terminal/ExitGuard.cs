using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Cli;

/// <summary>
/// Until it is disposed, makes a failure of any call of C's <c>exit</c>. Fortran's <c>STOP</c> is one, with status 0.
/// It works on Linux, and does nothing elsewhere.
/// </summary>
/// <remarks>
/// A thread that is exiting can no longer run managed code, so the exit handlers are functions of the C library:
/// one posts a semaphore to wake a watching thread, and the next waits for a lock that the watcher holds.
/// </remarks>
internal sealed unsafe partial class ExitGuard : IDisposable
{
    private const string Library = "libc";
    private const int WipeOnFork = 18;

    /// <summary>A handler is called once, so each of the threads that exit together needs its own.</summary>
    private const int MostThreads = 1024;

    private static readonly TimeSpan s_flushPatience = TimeSpan.FromSeconds(1);

    private readonly nint _semaphore;
    private readonly nint _lock;
    private readonly Thread? _watcher;
    private volatile bool _isDisposed;

    public ExitGuard()
    {
        nint program = NativeLibrary.GetMainProgramHandle();
        if (!OperatingSystem.IsLinux() || !NativeLibrary.TryGetExport(program, "pthread_rwlock_rdlock", out nint waitForLock))
            return;

        // Zeros are an open lock, which is what a forked child must find, as it has no watcher. The handlers outlive this object.
        nuint page = (nuint)Environment.SystemPageSize;
        _lock = (nint)NativeMemory.AlignedAlloc(page, page);
        NativeMemory.Clear((void*)_lock, page);
        _ = Advise(_lock, page, WipeOnFork);
        _semaphore = _lock + (nint)page / 2;
        _ = CreateSemaphore(_semaphore, isShared: 0, count: 0);

        _watcher = new Thread(Watch) { IsBackground = true, Name = "mlda exit guard" };
        using var isWatching = new ManualResetEventSlim();
        _watcher.Start(isWatching);
        isWatching.Wait();

        // The last handler is called first.
        for (int thread = 0; thread < MostThreads; thread++)
            _ = AtExit(waitForLock, _lock, 0);

        _ = AtExit(NativeLibrary.GetExport(program, "sem_post"), _semaphore, 0);
    }

    public void Dispose()
    {
        if (_watcher is null)
            return;

        _isDisposed = true;
        _ = Post(_semaphore);
        _watcher.Join();
    }

    /// <summary>Writes out the model's last words, which the rest of its <c>exit</c> would have done.</summary>
    private static void FlushNativeFiles()
    {
        _ = Flush(0);
        if (NativeLibrary.TryLoad("libgfortran.so.5", out nint fortran)
            && NativeLibrary.TryGetExport(fortran, "_gfortran_flush_i4", out nint flushUnit))
        {
            ((delegate* unmanaged<int*, void>)flushUnit)(null);
        }
    }

    private static void Fail()
    {
        // On a thread of its own, as the model may have stopped while it held a file's lock.
        var flushing = new Thread(FlushNativeFiles) { IsBackground = true };
        flushing.Start();
        flushing.Join(s_flushPatience);

        AtomicFile.DiscardAll();
        Terminal.OfProcess(CancellationToken.None).Fail(
            "Native code ended the run, as a compiled model does with STOP or exit(). No unfinished file was kept. "
            + "A model that cannot go on from a state should return NaN in it.");
        ExitAtOnce(ExitStatus.Failed);
    }

    [LibraryImport(Library, EntryPoint = "__cxa_atexit")]
    private static partial int AtExit(nint function, nint argument, nint library);

    [LibraryImport(Library, EntryPoint = "_exit")]
    private static partial void ExitAtOnce(int status);

    [LibraryImport(Library, EntryPoint = "fflush")]
    private static partial int Flush(nint file);

    [LibraryImport(Library, EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);

    [LibraryImport(Library, EntryPoint = "sem_init")]
    private static partial int CreateSemaphore(nint semaphore, int isShared, uint count);

    [LibraryImport(Library, EntryPoint = "sem_post")]
    private static partial int Post(nint semaphore);

    [LibraryImport(Library, EntryPoint = "sem_wait")]
    private static partial int Wait(nint semaphore);

    [LibraryImport(Library, EntryPoint = "pthread_rwlock_wrlock")]
    private static partial int Lock(nint readWriteLock);

    [LibraryImport(Library, EntryPoint = "pthread_rwlock_unlock")]
    private static partial int Unlock(nint readWriteLock);

    private void Watch(object? isWatching)
    {
        _ = Lock(_lock);
        ((ManualResetEventSlim)isWatching!).Set();
        while (Wait(_semaphore) != 0)
        {
            // A signal interrupted the wait.
        }

        if (!_isDisposed)
            Fail();

        _ = Unlock(_lock);
    }
}
