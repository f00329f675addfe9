using MlDaFast.Files;

namespace MlDaFast.Cli;

/// <summary>A stream whose reads give up on cancellation, which a read from a pipe or a terminal does not do by itself.</summary>
internal sealed class InterruptibleInput(Stream input, CancellationToken cancellation) : SequentialStream
{
    // A read that was given up may still finish, so it must not fill the caller's memory.
    private readonly byte[] _buffer = new byte[1 << 16];

    public override bool CanRead => true;

    public override int Read(Span<byte> buffer)
    {
        int wanted = Math.Min(buffer.Length, _buffer.Length);
        int count = Task.Run(() => input.Read(_buffer, 0, wanted), cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();
        _buffer.AsSpan(0, count).CopyTo(buffer);
        return count;
    }
}
