using System.Diagnostics;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>Saves a live model at intervals, so that even a process that is killed outright loses few rows.</summary>
/// <param name="model">The model.</param>
/// <param name="path">Its file.</param>
/// <param name="mostRows">The most rows that may be left unsaved.</param>
/// <param name="warn">Is told of a save that fails, which must not stop the forecasts.</param>
internal sealed class Checkpoints(TrainedModel model, string path, int mostRows, Action<string> warn)
{
    /// <summary>A large model waits longer, so that saving takes no more than this share of the time.</summary>
    private const double ShareOfTime = 0.05;

    private static readonly TimeSpan s_shortestWait = TimeSpan.FromSeconds(2);

    private long _savedRows = model.Rows;
    private long? _firstUnsaved;
    private TimeSpan _wait = s_shortestWait;
    private bool _hasFailed;

    /// <summary>Saves if enough rows are unsaved, or have been for long enough.</summary>
    public void SaveIfDue()
    {
        if (model.Rows == _savedRows)
            return;

        _firstUnsaved ??= Stopwatch.GetTimestamp();
        if (model.Rows - _savedRows < mostRows && Stopwatch.GetElapsedTime(_firstUnsaved.Value) < _wait)
            return;

        long began = Stopwatch.GetTimestamp();
        try
        {
            model.Save(path);
            _hasFailed = false;
        }
        catch (IOException exception)
        {
            if (!_hasFailed)
                warn($"{exception.Message} The forecasts go on, and saving will be tried again.");
            _hasFailed = true;
        }

        TimeSpan affordable = Stopwatch.GetElapsedTime(began) / ShareOfTime;
        _wait = affordable > s_shortestWait ? affordable : s_shortestWait;
        _savedRows = model.Rows;
        _firstUnsaved = null;
    }

    /// <summary>
    /// The same input, with saves made while it waits. They are on the reader's thread, and so never in the middle of a row.
    /// </summary>
    public Stream SavingWhileIdle(Stream input) => new IdleInput(input, SaveIfDue);

    private sealed class IdleInput(Stream input, Action onIdle) : SequentialStream
    {
        private static readonly TimeSpan s_pause = TimeSpan.FromMilliseconds(500);

        private readonly byte[] _buffer = new byte[1 << 16];

        public override bool CanRead => true;

        public override int Read(Span<byte> buffer)
        {
            int wanted = Math.Min(buffer.Length, _buffer.Length);
            Task<int> reading = Task.Run(() => input.Read(_buffer, 0, wanted));
            while (Task.WaitAny([reading], s_pause) < 0)
                onIdle();

            int count = reading.GetAwaiter().GetResult();
            _buffer.AsSpan(0, count).CopyTo(buffer);
            return count;
        }
    }
}
