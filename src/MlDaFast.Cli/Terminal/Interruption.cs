using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Cli;

/// <summary>
/// Watches for the ways in which a run is ended from outside its own code. Ctrl-C, SIGTERM, SIGHUP and SIGQUIT become
/// cancellation; work that does not notice in time is ended, and its unfinished files are removed.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan s_patienceWithUnsavedWork = TimeSpan.FromMinutes(1);
    private static volatile bool s_hasUnsavedWork;

    private readonly CancellationTokenSource _source = new();
    private readonly ExitGuard _exitGuard = new();
    private readonly PosixSignalRegistration[] _registrations;

    public Interruption()
    {
        PosixSignal[] signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT];
        _registrations = Array.ConvertAll(signals, signal => PosixSignalRegistration.Create(signal, Handle));
    }

    public CancellationToken Token => _source.Token;

    /// <summary>From now on a signal leaves the command time to save what could not be had again, such as live rows.</summary>
    public static void AllowTimeToSave() => s_hasUnsavedWork = true;

    public void Dispose()
    {
        // The source is left alone, as a handler may be about to cancel it.
        foreach (PosixSignalRegistration registration in _registrations)
            registration.Dispose();

        _exitGuard.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        // A second key press means "now". The other signals often come twice unasked: to the process, and to its group.
        bool isInsistent = _source.IsCancellationRequested && context.Signal is (PosixSignal.SIGINT or PosixSignal.SIGQUIT);
        _source.Cancel();
        if (!isInsistent)
            Thread.Sleep(s_hasUnsavedWork ? s_patienceWithUnsavedWork : s_patience);

        // Returning lets the signal end the process.
        AtomicFile.DiscardAll();
    }
}
