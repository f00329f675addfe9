using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Cli;

/// <summary>Turns Ctrl-C and SIGTERM into cancellation. Work that does not notice in time is ended, and its unfinished files removed.</summary>
internal sealed class Interruption : IDisposable
{
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(2);

    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;

    public Interruption() => _registrations = [Register(PosixSignal.SIGINT), Register(PosixSignal.SIGTERM)];

    public CancellationToken Token => _source.Token;

    public void Dispose()
    {
        foreach (PosixSignalRegistration registration in _registrations)
            registration.Dispose();
        _source.Dispose();
    }

    private PosixSignalRegistration Register(PosixSignal signal) => PosixSignalRegistration.Create(signal, _ =>
    {
        if (!_source.IsCancellationRequested)
        {
            _source.Cancel();
            Thread.Sleep(s_patience);
        }

        // Returning lets the signal end the process.
        AtomicFile.DiscardAll();
    });
}
